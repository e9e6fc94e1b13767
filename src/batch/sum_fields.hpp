// Ewald's sum in small structures: the nearest image of each pair, and the waves. Each lane of a
// pack, or thread of a GPU, has a target.
#pragma once

#include "batch/own_outputs.hpp"
#include "batch/small_structures.hpp"

namespace shiftless::detail {

template <class P, bool dipoles, bool hessian>
struct SumFields {
  using Rule = ChargeRule<ShortRange, dipoles, hessian>;
  using Source = typename Rule::template Source<P>;
  using Result = typename Rule::template Result<P>;

  SmallStructures all;
  OwnOutputs outputs;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(const SmallStructure& own, int first,
                                              int vector) const {
    const Range targets{first, lesser(first + P::width, own.rows.end)};
    if (targets.size() <= 0) return;
    const P x[3] = {read_pack<P>(all.column(0), targets, 0, 1),
                    read_pack<P>(all.column(1), targets, 0, 1),
                    read_pack<P>(all.column(2), targets, 0, 1)};
    Result field;
    SymmetricOf<P> virial;
    // In open space, the forces alone give the virial.
    const bool with_virial =
        Rule::has_virial && outputs.pair_virials.present && own.lattice.periodic_axes > 0;
    if (with_virial) add_pairs<Rule::has_virial>(own, targets, x, vector, field, virial);
    if (!with_virial) add_pairs<false>(own, targets, x, vector, field, virial);
    add_waves(own, x, vector, field);
    write(targets, vector, 1 / own.pairs.range, field, virial);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static void take_nearest_image(const Lattice& lattice, P (&e)[3]) {
    constexpr double without_fraction = 0x1.8p52;
    P steps[3];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i) {
      const double(&dual)[3] = lattice.duals[i];
      const P periods = e[0] * dual[0] + e[1] * dual[1] + e[2] * dual[2];
      steps[i] = i < lattice.periodic_axes
                     ? (periods + without_fraction).in_register() - without_fraction
                     : 0;
    }
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i) e[axis] = e[axis] - steps[i] * lattice.vectors[i][axis];
    }
  }

  /// For each target: zero if it is the source, one if it is in the same place, and else two.
  SHIFTLESS_OUT_OF_LINE P kind_of_pair(const SmallStructure& own, Range targets, int source, P x,
                                       P y, P z) const {
    const double range = own.pairs.range;
    const auto place = [&](int row, int axis) { return all.column(axis)[row]; };
    return P::generate([&](int lane) {
      const int target = lesser(targets.begin + lane, targets.end - 1);
      double apart[3] = {x[lane] * range, y[lane] * range, z[lane] * range};
      own.lattice.coincidence.apply({place(target, 0), place(target, 1), place(target, 2)},
                                    {place(source, 0), place(source, 1), place(source, 2)}, apart);
      return target == source ? 0.0 : Coincidence::size_of(apart) == 0 ? 1.0 : 2.0;
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void mend_coincident(const SmallStructure& own, Range targets,
                                                   int source, P (&e)[3],
                                                   P (&slopes)[Rule::terms]) const {
    const P kind = kind_of_pair(own, targets, source, e[0], e[1], e[2]);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) e[axis] = kind.if_below(2, 0, e[axis]);
    SHIFTLESS_UNROLL
    for (int i = 0; i < Rule::terms; ++i) {
      const P at_zero = i < 2 ? kind.if_below(1, own.of_own[i], own.of_coincident[i]) : 0;
      slopes[i] = kind.if_below(2, at_zero, slopes[i]);
    }
  }

  template <bool with_virial>
  KOKKOS_FORCEINLINE_FUNCTION void add_pairs(const SmallStructure& own, Range targets,
                                             const P (&x)[3], int vector, Result& field,
                                             SymmetricOf<P>& virial) const {
    const double per_range = 1 / own.pairs.range;
    const auto formula = Definition<ShortRange>::rescale(own.pairs, own.pairs.range).formula;
    const double may_coincide = 4 * square(own.lattice.coincidence.distance * per_range) + DBL_MIN;
    [[maybe_unused]] const Source own_strengths = Source::read([&](int i) SHIFTLESS_INLINED {
      return P::generate([&](int lane) {
        return all.number_of_source<dipoles>(lesser(targets.begin + lane, targets.end - 1), vector,
                                             i, per_range);
      });
    });
    // Several at once hide the latency of the polynomial.
    constexpr int at_once = P::width > 1 ? (hessian ? 2 : 4) : 1;
    for (int first = own.rows.begin; first < own.rows.end; first += at_once) {
      P e[at_once][3];
      Distance<P> distances[at_once];
      SHIFTLESS_UNROLL
      for (int j = 0; j < at_once; ++j) {
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis)
          e[j][axis] = all.column(axis)[lesser(first + j, own.rows.end - 1)] - x[axis];
        if (own.lattice.periodic_axes > 0) take_nearest_image(own.lattice, e[j]);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) e[j][axis] = e[j][axis] * per_range;
        distances[j] = {square(e[j][0]) + square(e[j][1]) + square(e[j][2]), 0};
      }
      P slopes[at_once][Rule::terms];
      Rule::prepare(formula, distances, slopes);
      SHIFTLESS_UNROLL
      for (int j = 0; j < at_once; ++j) {
        if (first + j >= own.rows.end) break;
        if (__builtin_expect(distances[j].squared.below(may_coincide) != 0, 0))
          mend_coincident(own, targets, first + j, e[j], slopes[j]);
        const Source source = Source::read([&](int i) SHIFTLESS_INLINED {
          return P(all.number_of_source<dipoles>(first + j, vector, i, per_range));
        });
        if constexpr (with_virial) {
          Result of_pair = field_of<Rule>(formula, slopes[j], e[j], source);
          add_pair_virial(of_pair, e[j], own_strengths, virial);
          SHIFTLESS_UNROLL
          for (int i = 0; i < Result::size; ++i) field[i] += of_pair[i];
        } else {
          Rule::add(formula, slopes[j], e[j], source, field);
        }
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_waves(const SmallStructure& own, const P (&x)[3], int vector,
                                             Result& field) const {
    if (own.runs.size() == 0) return;
    const P place[3] = {all.in_turns(own, 0, x[0]), all.in_turns(own, 1, x[1]),
                        all.in_turns(own, 2, x[2])};
    const P s[3] = {own.wave_step[0], own.wave_step[1], own.wave_step[2]};
    ComplexOf<P> steps[WaveRun::most] = {{1, 0}, phase_of<P>(s, place)};
    SHIFTLESS_UNROLL
    for (int wave = 2; wave < WaveRun::most; ++wave) steps[wave] = steps[wave - 1] * steps[1];
    for (int i = own.runs.begin; i < own.runs.end; ++i) {
      const WaveRun& run = all.runs[i];
      // Wave j has the vector k + j s, so the derivatives need the sums of j and j^2 times its
      // term.
      ComplexOf<P> sums[3];
      SHIFTLESS_UNROLL
      for (int j = 0; j < WaveRun::most; ++j) {
        if (j >= run.count) break;
        const auto [real, imaginary] = all.amplitude(vector, i, j);
        const ComplexOf<P> term =
            steps[j] * ComplexOf<P>{run.weights[j] * real, -run.weights[j] * imaginary};
        sums[0].add(term), sums[1].add(term, j), sums[2].add(term, j * j);
      }
      const P k[3] = {run.first[0], run.first[1], run.first[2]};
      const ComplexOf<P> phase = phase_of<P>(k, place);
      const ComplexOf<P> plain = phase * sums[0];
      const ComplexOf<P> once = phase * sums[1];
      field.potential += plain.real;
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a)
        field.gradient[a] += -plain.imaginary * k[a] - once.imaginary * s[a];
      if constexpr (hessian) {
        const P twice = (phase * sums[2]).real;
        const auto mixed = [&](const P& of_k, const P& of_s, const P(&with)[3]) SHIFTLESS_INLINED {
          field.hessian.add_product(
              {-of_k * k[0] - of_s * s[0], -of_k * k[1] - of_s * s[1], -of_k * k[2] - of_s * s[2]},
              with);
        };
        mixed(plain.real, once.real, k), mixed(once.real, twice, s);
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void write(Range targets, int vector, double per_range,
                                         const Result& field, const SymmetricOf<P>& virial) const {
    const auto set = [&](const ArrayRef& array, const P& values, int axis, int part = 0) {
      for (int lane = 0; lane < targets.size(); ++lane)
        array.set(targets.begin + lane, vector, axis, values[lane] * per_range, part);
    };
    set(outputs.potential, field.potential, 0);
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) set(outputs.gradient, field.gradient[a] * per_range, a);
    if constexpr (hessian) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < 9; ++i)
        set(outputs.hessian, field.hessian(i / 3, i % 3) * per_range * per_range, i / 3, i % 3);
    }
    if (!outputs.pair_virials.present) return;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 6; ++i) set(outputs.pair_virials, virial.parts[i], i);
  }
};

}  // namespace shiftless::detail
