// Sums over pairs that are listed one by one, each with a weight, in double.
#pragma once

#include <cfloat>

#include "shiftless/detail/pairs/exact_pair.hpp"
#include "shiftless/detail/support/norm.hpp"
#include "shiftless/detail/support/records.hpp"

namespace shiftless::detail {

/// A record.
struct ListedPair {
  /// The source minus the target.
  double displacement[3];
  /// How far another sum of the same pair may differ, in units of double's epsilon.
  double rounding;
};

/// Target i is source i.
struct PairList {
  /// Target i has the pairs from starts[i] to starts[i + 1].
  Span<const int> starts, partners;
  Span<const double> weights;
  Span<const ListedPair> pairs;

  /// Of one vector. The softening is empty unless the kernel has one for each source.
  Sources sources;
  Span<const double> softening;
  /// Overwritten.
  Fields fields;
};

struct ListedSums {
  /// Twice that of the pairs, if the fields are with one.
  Symmetric virial;
  /// For each output, over all targets: what is left of the pairs if they cancel against another
  /// sum.
  Norm rounding[max_outputs];

  KOKKOS_INLINE_FUNCTION void join(const ListedSums& other) {
    virial.join(other.virial);
    for (int i = 0; i < max_outputs; ++i) rounding[i].join(other.rounding[i]);
  }
};

inline namespace SHIFTLESS_ISA {

/// Each lane of a pack is a target, and goes through its pairs.
template <class Exec, class Rule>
struct SumListedPairs {
  using Kernel = typename Rule::Kernel;
  /// Only the pairs of molecules are many enough to be worth the code for packs.
  using P = std::conditional_t<Rule::is_light, PackOf<Exec, double>, Pack<double, 1>>;
  using Result = typename Rule::template Result<P>;

  Kernel kernel;
  bool finite_at_zero;
  PairList list;

  void start(const Exec& exec, ListedSums& sums) const {
    start_reduce("shiftless::listed_pairs", exec, 0,
                 divide_up<Index>(list.starts.size() - 1, P::width), *this, sums);
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index pack, ListedSums& all) const {
    const int first = static_cast<int>(pack * P::width);
    const int lanes = static_cast<int>(lesser<Index>(list.starts.size() - 1 - first, P::width));
    Lanes targets;
    Lanes starts;
    Lanes counts;
    int longest = 0;
    SHIFTLESS_UNROLL
    for (int lane = 0; lane < P::width; ++lane) {
      targets[lane] = first + lesser(lane, lanes - 1);
      starts[lane] = list.starts[first + lesser(lane, lanes)];
      counts[lane] = list.starts[first + lesser(lane + 1, lanes)] - starts[lane];
      if (counts[lane] > counts[longest]) longest = lane;
    }
    const P count = P::generate([&](int lane) -> double { return counts[lane]; });
    const auto own = Rule::template Source<P>::read(numbers_of(targets));

    Result sums;
    SymmetricOf<P> virial;
    P rounding[max_outputs] = {0, 0, 0};
    for (int step = 0; step < counts[longest]; ++step) {
      // A lane that has ended repeats the longest, and drops what it finds.
      Lanes entries;
      SHIFTLESS_UNROLL
      for (int lane = 0; lane < P::width; ++lane)
        entries[lane] = step + (step < counts[lane] ? starts[lane] : starts[longest]);
      P pair[4];
      read_records(
          [&](int lane) { return reinterpret_cast<const double*>(&list.pairs[entries[lane]]); },
          pair);
      const P e[3] = {pair[0], pair[1], pair[2]};
      const P weight = P::generate([&](int lane) { return list.weights[entries[lane]]; });
      Result field = fields_of(first, entries, e);
      SHIFTLESS_UNROLL
      for (int i = 0; i < Result::size; ++i) {
        field[i] = P(step).if_below(count, field[i] * weight, 0);
        sums[i] += field[i];
        rounding[Result::output_of(i)] += DBL_EPSILON * pair[3] * field[i].magnitude();
      }
      if constexpr (Rule::has_virial) add_pair_virial(field, e, own, virial);
    }

    for (int lane = 0; lane < lanes; ++lane) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < Result::size; ++i) list.fields.number(first + lane, 0, i) = sums[i][lane];
      for (int i = 0; i < 6 && list.fields.parts.virial_shares; ++i)
        list.fields.virial(first + lane).parts[i] = virial.parts[i][lane];
    }
    SHIFTLESS_UNROLL
    for (int i = 0; i < 6; ++i) all.virial.parts[i] += virial.parts[i].sum();
    constexpr int outputs = Result::output_of(Result::size - 1) + 1;
    SHIFTLESS_UNROLL
    for (int i = 0; i < outputs; ++i) {
      const double unit = rounding[i].greatest();
      all.rounding[i].join({unit, unit > 0 ? square(rounding[i] / unit).sum() : 0});
    }
  }

 private:
  using Lanes = int[P::width];

  KOKKOS_FORCEINLINE_FUNCTION auto numbers_of(const Lanes& points) const {
    return [&](int i) SHIFTLESS_INLINED {
      return P::generate([&](int lane) { return list.sources.column(i)[points[lane]]; });
    };
  }

  /// Pairs of like lengths share a unit, and with it their instructions.
  KOKKOS_FORCEINLINE_FUNCTION Result fields_of(int first, const Lanes& entries,
                                               const P (&e)[3]) const {
    if constexpr (P::width > 1) {
      const P size = e[0].magnitude() + e[1].magnitude() + e[2].magnitude();
      const double length = size.greatest();
      Lanes partners;
      SHIFTLESS_UNROLL
      for (int lane = 0; lane < P::width; ++lane) partners[lane] = list.partners[entries[lane]];
      if (__builtin_expect(length > 1e-290 && size.below(1e-3 * length) == 0, 1))
        return field_in_units_of<Rule>(length, kernel, e, P(0), numbers_of(partners));
    }
    typename Rule::template Result<double> fields[P::width];
    for (int lane = 0; lane < P::width; ++lane)
      fields[lane] = one_field(first + lane, entries[lane]);
    Result result;
    SHIFTLESS_UNROLL
    for (int i = 0; i < Result::size; ++i)
      result[i] = P::generate([&](int lane) { return fields[lane][i]; });
    return result;
  }

  SHIFTLESS_OUT_OF_LINE typename Rule::template Result<double> one_field(int target,
                                                                         int entry) const {
    const int source = list.partners[entry];
    const double softening =
        Definition<Kernel>::softened ? greater(list.softening[target], list.softening[source]) : 0;
    return exact_field<Rule>(kernel, finite_at_zero, list.pairs[entry].displacement, softening,
                             list.sources.numbers_of(source));
  }
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
