#include "pairs/all_pairs.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
void add_parts(const Exec& exec, Span<const Field> parts, Span<Field> sums) {
  for_each(
      "shiftless::direct_sum::segments", exec, 0, sums.size(), KOKKOS_LAMBDA(Index i) {
        for (Index part = i; part < parts.size(); part += sums.size()) sums[i].add(parts[part]);
      });
}

}  // namespace

template <class Exec>
void AllPairs<Exec>::add_in_double(const PairKernel<Exec>& kernel, const PointSets& points,
                                   double reach, const StrengthColumns& sources,
                                   const Fields& fields) {
  PairJob job = pair_job(kernel, points, fields.with_gradient);
  job.length = std::exp2(std::ceil(std::log2(greater(reach, 1e-290))));
  add(kernel, job, sources, fields);
}

template <class Exec>
void AllPairs<Exec>::add_in_float(const PairKernel<Exec>& kernel, const PointSets& points,
                                  const Root& root, double accuracy, const StrengthColumns& sources,
                                  const Fields& fields) {
  PairJob job = pair_job(kernel, points, fields.with_gradient);
  job.length = root.length_at(0);
  for (int axis = 0; axis < 3; ++axis) job.center[axis] = root.center[axis];
  job.may_use_float = true;
  job.accuracy = accuracy;
  add(kernel, job, sources, fields);
}

template <class Exec>
void AllPairs<Exec>::add(const PairKernel<Exec>& kernel, PairJob job,
                         const StrengthColumns& sources, const Fields& fields) {
  const Points& targets = job.targets;
  if (targets.size() == 0 || job.sources.size() == 0) return;
  job.targets_per_team =
      static_cast<int>(lesser<Index>(greater<Index>(targets.size() / 64, 64), 256));
  // A GPU's thread takes a whole segment by itself.
  constexpr Index shortest_segment = Shape<Exec>::gpu ? 512 : 4096;
  constexpr Index enough_teams = 256;
  job.segments = static_cast<int>(
      greater<Index>(1, lesser(job.sources.size() / shortest_segment,
                               enough_teams * job.targets_per_team / targets.size())));
  if (fields.with_virial()) job.segments = 1;
  for_each_group(job, sources, fields, [&](PairJob group) {
    const Span<Field> sums = group.fields;
    if (job.segments > 1) {
      // Room for the most parts that there can be spares a later call an allocation.
      group.fields =
          parts_.resize(exec_, enough_teams * job.targets_per_team * group.vectors * fields.width())
              .part(0, sums.size() * job.segments);
      fill(exec_, group.fields, Field{});
    }
    kernel.sum_pairs(exec_, group);
    if (job.segments > 1) add_parts<Exec>(exec_, group.fields, sums);
  });
}

SHIFTLESS_COMPILE_CLASS(AllPairs)

}  // namespace shiftless::detail
