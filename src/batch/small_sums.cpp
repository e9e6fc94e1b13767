#include "batch/small_sums.hpp"

#include "batch/find_amplitudes.hpp"
#include "batch/sum_fields.hpp"
#include "support/host_loop.hpp"

namespace shiftless::detail {

/// The sums of one structure and vector.
struct Summarise {
  SmallStructures all;
  OwnOutputs outputs;
  Span<StructureSums> sums;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const Index vectors = outputs.potential.columns;
    const SmallStructure& own = all.structures[i / vectors];
    const int vector = static_cast<int>(i % vectors);
    StructureSums sum;
    for (int row = own.rows.begin; row < own.rows.end; ++row)
      add_point(row, own.rows.begin, vector, sum);
    for (int run = own.runs.begin; run < own.runs.end && outputs.pair_virials.present; ++run)
      add_waves(own, run, vector, sum.of_waves);
    sums[i] = sum;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_waves(const SmallStructure& own, int index, int vector,
                                             Symmetric& virial) const {
    const WaveRun& run = all.runs[index];
    for (int j = 0; j < run.count; ++j) {
      const auto [real, imaginary] = all.amplitude(vector, index, j);
      const double power = (square(real) + square(imaginary)) / (2 * own.pairs.range);
      const double pull = power * run.slopes[j];
      const double(&s)[3] = own.wave_step;
      const double k[3] = {run.first[0] + j * s[0], run.first[1] + j * s[1],
                           run.first[2] + j * s[2]};
      virial.add_product({pull * k[0], pull * k[1], pull * k[2]}, k);
      virial.add_to_diagonal(power * run.weights[j]);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_point(int row, int first, int vector,
                                             StructureSums& sum) const {
    const auto source = PointCharge<double, true>::read([&](int i) SHIFTLESS_INLINED {
      return i == 0 || all.dipoles.present ? all.number_of_source<true>(row, vector, i, 1) : 0;
    });
    FieldAndHessian<double> field;
    field.potential = outputs.potential(row, vector, 0);
    sum.norms[0].add(field.potential);
    sum.charges += std::fabs(source.charge);
    sum.net_charge += source.charge;
    sum.energy += source.charge * field.potential / 2;
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) {
      sum.norms[1].add(field.gradient[a] = outputs.gradient(row, vector, a));
      sum.dipoles += std::fabs(source.dipole[a]);
      sum.energy += source.dipole[a] * field.gradient[a] / 2;
      SHIFTLESS_UNROLL
      for (int b = 0; b < 3; ++b) {
        if (b <= a && outputs.hessian.present)
          sum.norms[2].add(field.hessian.parts[Symmetric::index_of(a, b)] =
                               outputs.hessian(row, vector, a, b));
      }
    }
    if (!outputs.pair_virials.present) return;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 6; ++i) sum.of_pairs.parts[i] += outputs.pair_virials(row, vector, i);
    SHIFTLESS_UNROLL
    for (int i = 0; i < 9; ++i) {
      const int a = i / 3;
      const int b = i % 3;
      sum.moments.products[a][b] -=
          energy_slope(field, source, a) * (all.column(b)[row] - all.column(b)[first]);
      sum.moments.of_dipoles[a][b] += field.gradient[a] * source.dipole[b];
    }
  }
};

template <class Exec>
SmallStructure SmallSums<Exec>::describe(const PlacedStructure& structure,
                                         const ChosenStructure& chosen, Range runs) {
  const Split& split = chosen.split;
  const std::array<double, 3>& step = chosen.waves->step;
  const auto pairs = pair_kernels_.find_or_make(
      {split.range, split.bandwidth, split.is_whole},
      [&] { return std::make_shared<ShortRangeKernel<Exec>>(exec_, kernel_, split, false); });
  const FieldsAtZero own = pairs->fields_at_zero();
  const FieldsAtZero whole = pairs->whole_at_zero().value_or(FieldsAtZero{});
  const auto value = [&](const FieldsAtZero& at) { return at.of[0].potential * split.range; };
  const auto slope = [&](const FieldsAtZero& at) {
    return at.of[1].gradient[0] * split.range * square(split.range);
  };
  return {structure.rows,
          runs,
          {step[0], step[1], step[2]},
          structure.lattice,
          pairs->formula_within(split.range),
          {value(own), slope(own)},
          {value(own) + value(whole), slope(own) + slope(whole)}};
}

template <class Exec>
template <bool dipoles>
void SmallSums<Exec>::launch(const SmallStructures& all, const OwnOutputs& outputs, int vectors) {
  using P = PackOf<Exec, double>;
  const auto in_shares = [&](const char* label, Span<const Share> shares, auto body) {
    for_each_team(label, exec_, shares.size() * vectors, 0,
                  InShares<Exec, decltype(body)>{shares, body});
  };
  in_shares("shiftless::batch::amplitudes", of_waves_.span(), FindAmplitudes<P, dipoles>{all});
  if (outputs.hessian.present) {
    in_shares("shiftless::batch::hessians", of_points_.span(),
              SumFields<P, dipoles, true>{all, outputs});
  } else {
    in_shares("shiftless::batch::fields", of_points_.span(),
              SumFields<P, dipoles, false>{all, outputs});
  }
}

template <class Exec>
void SmallSums<Exec>::list_waves_of(const Structures<Exec>& structures,
                                    std::vector<ChosenStructure>& chosen) const {
  if (chosen.empty()) return;
  host_loop(exec_)(static_cast<int>(chosen.size()), [&](int i) {
    auto& [index, split, waves] = chosen[i];
    waves = std::make_shared<WaveList>(list_waves(structures[index].lattice, split));
  });
}

template <class Exec>
std::vector<StructureSums> SmallSums<Exec>::operator()(const Structures<Exec>& structures,
                                                       const std::vector<ChosenStructure>& chosen,
                                                       const Arguments& arguments,
                                                       const OwnOutputs& outputs) {
  std::vector<SmallStructure> described;
  std::vector<WaveRun> runs;
  std::vector<Share> of_points;
  std::vector<Share> of_waves;
  const auto share_out = [&](Range all, std::vector<Share>& shares) {
    constexpr int length = PackOf<Exec, double>::width * Shape<Exec>::team_size;
    for (int first = all.begin; first < all.end; first += length)
      shares.push_back({static_cast<int>(described.size()), first});
  };
  for (const ChosenStructure& structure : chosen) {
    const std::vector<WaveRun>& listed = structure.waves->runs;
    const Range own{static_cast<int>(runs.size()), static_cast<int>(runs.size() + listed.size())};
    runs.insert(runs.end(), listed.begin(), listed.end());
    share_out(structures[structure.index].rows, of_points);
    share_out(own, of_waves);
    described.push_back(describe(structures[structure.index], structure, own));
  }
  const int vectors = arguments.vectors();
  of_points_.upload(exec_, of_points);
  of_waves_.upload(exec_, of_waves);
  const SmallStructures all{structures_.upload(exec_, described),
                            runs_.upload(exec_, runs),
                            structures.wrapped(),
                            arguments.charges,
                            arguments.dipoles,
                            amplitudes_.resize(exec_, runs_.size() * WaveRun::most * vectors)};
  if (arguments.has_dipoles()) {
    launch<true>(all, outputs, vectors);
  } else {
    launch<false>(all, outputs, vectors);
  }
  const Span<StructureSums> sums = sums_.resize(exec_, all.structures.size() * vectors);
  for_each("shiftless::batch::summarise", exec_, 0, sums.size(), Summarise{all, outputs, sums});
  return download<StructureSums>(exec_, sums);
}

SHIFTLESS_COMPILE_CLASS(SmallSums)

}  // namespace shiftless::detail
