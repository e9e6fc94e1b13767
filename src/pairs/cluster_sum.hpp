// The pairs of clusters with their listed sources, for a radial formula that is zero from its
// `range_squared` on. A pack has each target of a cluster with each of a few sources; a GPU's
// thread has one target. Nothing is written to the sources, so no two threads ever meet.
#pragma once

#include <climits>

#include "geometry/clusters.hpp"
#include "pairs/source_records.hpp"
#include "shiftless/detail/pairs/sum_pairs.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Real, class Rule, unsigned walk>
class ClusterSum {
  using Kernel = typename Rule::Kernel;
  using P = PackOf<Exec, Real>;
  using Entries = Pack<int, PackOf<Exec, float>::width>;
  using Source = typename Rule::template Source<P>;
  using Result = typename Rule::template Result<P>;

  static constexpr int targets = lesser(int{P::width}, int{Cluster::size});
  static constexpr int sources = P::width / targets, parts = Cluster::size / targets;
  /// Packs that are worked on together, so that their latencies overlap.
  static constexpr int batch = Rule::is_light ? 4 : 2;
  static constexpr int vectors = (walk & Walk::many_vectors) != 0 ? PairJob::max_vectors : 1;
  static constexpr int records = divide_up(3 + vectors * Source::size, 4);
  static constexpr int results = (walk & Walk::potential_only) != 0 ? 1 : Result::size;
  static constexpr bool with_virial = (walk & Walk::virial) != 0;
  /// So many entries of a list are pruned at once.
  static constexpr int stretch = Shape<Exec>::gpu ? 64 : 1024;

 public:
  static void launch(const Exec& exec, const Kernel& kernel, const PairJob& job,
                     const ClusterLists& lists, Buffer<Exec, char>& room) {
    for_each("shiftless::near_field::clusters", exec, 0, lists.clusters.size() * parts,
             ClusterSum(kernel, job, lists, records_of_sources<Real>(exec, job, records, room)));
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    const Cluster& cluster = lists_.clusters[item / parts];
    const int first = static_cast<int>(item % parts) * targets;
    const Targets own = targets_of(cluster.targets + first);
    Result sums[vectors];
    SymmetricOf<P> virial;
    for (int done = 0; done < cluster.entries; done += stretch) {
      int needed[stretch + greater(int{Entries::width}, batch * sources)];
      const int* const end = needed + prune(cluster.first_entry + done,
                                            lesser(cluster.entries - done, int{stretch}), needed);
      for (const int* entries = needed; entries < end;) {
        // On a CPU, a loop with a call in it would keep its sums in memory. On a GPU, a thread that
        // left such a loop early would wait for the others to end it.
        std::uint64_t close_lanes = 0;
        do {
          close_lanes = add_batch(own, entries, sums, virial);
          entries += batch * sources;
        } while (!Shape<Exec>::gpu && entries < end && close_lanes == 0);
        add_close_pairs(cluster, first, entries - batch * sources, close_lanes);
      }
    }
    deliver(cluster, first, sums, virial);
  }

 private:
  ClusterSum(const Kernel& kernel, const PairJob& job, const ClusterLists& lists,
             Span<const Record<Real>> all_records)
      : kernel_(kernel),
        job_(job),
        lists_(lists),
        records_(all_records),
        rescaled_(Definition<Kernel>::rescale(kernel, job.length)),
        inverse_length_(1 / job.length),
        close_squared_(square(close_distance_of<Real>(job, lists.side) / job.length * lists.side)) {
  }

  struct Targets {
    P at[3];
    /// For a virial.
    Source strengths;
  };

  KOKKOS_FORCEINLINE_FUNCTION Targets targets_of(const int* members) const {
    Real numbers[3 + Source::size][targets]{};
    SHIFTLESS_UNROLL
    for (int i = 0; i < targets; ++i) {
      prefetch(&job_.fields.number(members[i], 0, 0));
      const int itself = job_.points.source_of(members[i]);
      SHIFTLESS_UNROLL
      for (int place = 0; place < (with_virial ? 3 + Source::size : 3); ++place) {
        numbers[place][i] = itself >= 0 || place >= 3
                                ? number(itself, place)
                                : Coordinate<Real>::of(job_.points.targets.axis[place][members[i]] *
                                                       inverse_length_);
      }
    }
    const auto pack = [&](int place) SHIFTLESS_INLINED {
      return P::generate([&](int lane) { return numbers[place][lane % targets]; });
    };
    return {{pack(0), pack(1), pack(2)},
            Source::read([&](int i) SHIFTLESS_INLINED { return pack(3 + i); })};
  }

  /// Finds the sources of the shells that are needed, and how many they are. One without strength
  /// fills the last batch.
  KOKKOS_FORCEINLINE_FUNCTION int prune(Index first, int count, int* needed) const {
    const int* const given = lists_.entries.part(first, count).data();
    const Entries greatest = Entries::splat(lists_.greatest_entry);
    int found = 0;
    for (int i = 0; i < count; i += Entries::width) {
      prefetch(given + i + 512);
      const Entries entries = Entries::load(given + i);
      const unsigned bits =
          ~(greatest - Entries::of(entries.lanes & INT_MAX)).template as<float>().below(0) &
          lowest_bits(lesser(count - i, int{Entries::width}));
      store_chosen(Entries::of(entries.lanes & Shells::source_mask), bits, needed + found);
      found += count_bits(bits);
    }
    const int none = static_cast<int>(job_.sources.count);
    for (int i = 0; i < batch * sources; ++i) needed[found + i] = none;
    return found;
  }

  /// Returns a bit for each pair that was too close, and is left out.
  KOKKOS_FORCEINLINE_FUNCTION std::uint64_t add_batch(
      const Targets& own, const int* entries, Result (&sums)[vectors],
      [[maybe_unused]] SymmetricOf<P>& virial) const {
    P e[batch][3];
    P first_record[batch];
    Distance<P> distances[batch];
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      first_record[b] = fetch(entries + b * sources, 0);
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        e[b][axis] = Coordinate<Real>::difference(
            spread(first_record[b], entries + b * sources, axis), own.at[axis]);
      }
      distances[b] = {square(e[b][0]) + square(e[b][1]) + square(e[b][2]), 0};
    }
    const std::uint64_t close_lanes = put_close_pairs_out_of_range(distances);
    P terms[batch][Rule::terms];
    Rule::prepare(rescaled_.formula, distances, terms);
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      const int* const of_pack = entries + b * sources;
      SHIFTLESS_UNROLL
      for (int vector = 0; vector < vectors; ++vector) {
        if (vector > 0 && vector >= job_.sources.vectors) break;
        const Source source = Source::read([&](int i) SHIFTLESS_INLINED {
          const int place = 3 + vector * Source::size + i;
          return spread(place < 4 ? first_record[b] : fetch(of_pack, place / 4), of_pack, place);
        });
        Rule::add(rescaled_.formula, terms[b], e[b], source, sums[vector]);
        if constexpr (with_virial)
          add_pair_virial(field_of<Rule>(rescaled_.formula, terms[b], e[b], source), e[b],
                          own.strengths, virial);
      }
    }
    return close_lanes;
  }

  KOKKOS_FORCEINLINE_FUNCTION Real number(Index source, int place) const {
    return records_[source * records + place / 4].numbers[place % 4];
  }

  /// One record of each of a pack's sources, side by side.
  KOKKOS_FORCEINLINE_FUNCTION P fetch([[maybe_unused]] const int* entries,
                                      [[maybe_unused]] int record) const {
    if constexpr (sources == 1) {
      return 0;
    } else {
      return P::load_fours([&](int lane) SHIFTLESS_INLINED {
        return records_[Index{entries[lane / 4]} * records + record].numbers;
      });
    }
  }

  /// One number of each of those sources, for all of the targets.
  KOKKOS_FORCEINLINE_FUNCTION P spread([[maybe_unused]] const P& fetched,
                                       [[maybe_unused]] const int* entries, int place) const {
    if constexpr (sources == 1) {
      return P::splat(number(*entries, place));
    } else {
      return P::generate([&](int lane) { return fetched[lane / 4 * 4 + place % 4]; });
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION std::uint64_t put_close_pairs_out_of_range(
      Distance<P> (&distances)[batch]) const {
    const P close = P::splat(close_squared_);
    P least = distances[0].squared;
    SHIFTLESS_UNROLL
    for (int b = 1; b < batch; ++b) least = least.at_most(distances[b].squared);
    if (__builtin_expect(least.below(close) == 0, 1)) return 0;
    std::uint64_t lanes = 0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      P& squared = distances[b].squared;
      lanes |= std::uint64_t{squared.below(close)} << (b * P::width);
      squared = squared.if_below(close, rescaled_.formula.range_squared, squared);
    }
    return lanes;
  }

  /// From the caller's own coordinates.
  KOKKOS_FORCEINLINE_FUNCTION void add_close_pairs(const Cluster& cluster, int first,
                                                   const int* entries, std::uint64_t lanes) const {
    for (; lanes != 0; lanes &= lanes - 1) {
      const int member = first + lowest_bit(lanes) % targets;
      const int source = entries[lowest_bit(lanes) / targets];
      const int target = cluster.targets[member];
      if (__builtin_expect(source != job_.points.source_of(target), 0) && cluster.has(member) &&
          source < job_.sources.count)
        add_exact_pair<Rule>(kernel_, job_, target, source, 0, 1, job_.fields);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void deliver(const Cluster& cluster, int first,
                                           Result (&sums)[vectors],
                                           [[maybe_unused]] const SymmetricOf<P>& virial) const {
    const auto add = [&](const P& sum, int vector, int place,
                         const auto& in_units) SHIFTLESS_INLINED {
      const auto totals = in_units(sum.template folded<targets>().template as<double>());
      SHIFTLESS_UNROLL
      for (int i = 0; i < targets; ++i) {
        if (cluster.has(first + i))
          job_.fields.number(cluster.targets[first + i], vector, place) += totals[i];
      }
    };
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < vectors; ++vector) {
      if (vector > 0 && vector >= job_.sources.vectors) break;
      const double factor = opaque(job_.units[vector] * rescaled_.factor);
      SHIFTLESS_UNROLL
      for (int i = 0; i < results; ++i) {
        add(sums[vector][i], vector, i, [&](const auto& total) SHIFTLESS_INLINED {
          return in_callers_units<Result>(total, i, factor, inverse_length_);
        });
      }
      SHIFTLESS_UNROLL
      for (int i = 0; i < (with_virial ? 6 : 0); ++i) {
        add(virial.parts[i], 0, Result::size + i, [&](const auto& total) SHIFTLESS_INLINED {
          return opaque(total * factor) * job_.units[0];
        });
      }
    }
  }

  Kernel kernel_;
  PairJob job_;
  ClusterLists lists_;
  Span<const Record<Real>> records_;
  RescaledOf<Kernel> rescaled_;
  double inverse_length_;
  Real close_squared_;
};

/// The job's length is a power of two, and within a factor of two of the lists' side.
template <class Exec, class Kernel>
void sum_clusters_of(const Exec& exec, const Kernel& kernel, const PairJob& job,
                     const ClusterLists& lists, Buffer<Exec, char>& room) {
  with_rule_and_precision(kernel, job, [&](auto rule, auto real) {
    using Rule = decltype(rule);
    const auto launch = [&](auto walk) {
      ClusterSum<Exec, decltype(real), Rule, decltype(walk)::value>::launch(exec, kernel, job,
                                                                            lists, room);
    };
    if constexpr (Rule::has_virial) {
      if (job.fields.parts.virial) return launch(std::integral_constant<unsigned, Walk::virial>{});
    }
    if constexpr (Rule::is_light && Rule::template Source<double>::size == 1) {
      if (job.sources.vectors > 1)
        return launch(std::integral_constant<unsigned, Walk::many_vectors>{});
      if (!job.fields.parts.gradient)
        return launch(std::integral_constant<unsigned, Walk::potential_only>{});
    }
    launch(std::integral_constant<unsigned, Walk::plain>{});
  });
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
