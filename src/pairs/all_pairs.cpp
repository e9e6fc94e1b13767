#include "pairs/all_pairs.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
void add_parts(const Exec& exec, Span<const double> parts, Span<double> sums) {
  for_each(
      "shiftless::direct_sum::segments", exec, 0, sums.size(), KOKKOS_LAMBDA(Index i) {
        for (Index part = i; part < parts.size(); part += sums.size()) sums[i] += parts[part];
      });
}

}  // namespace

template <class Exec>
void AllPairs<Exec>::add_in_double(const PairKernel<Exec>& kernel, const PointSets& points,
                                   double reach, const Sources& sources, const Fields& fields,
                                   std::optional<Range> among) {
  add(kernel, {points, {}, std::exp2(std::ceil(std::log2(greater(reach, 1e-290))))}, sources,
      fields, among);
}

template <class Exec>
void AllPairs<Exec>::add_in_float(const PairKernel<Exec>& kernel, const PointSets& points,
                                  const Root& root, double accuracy, const Sources& sources,
                                  const Fields& fields, std::optional<Range> among) {
  PairJob job{points, {accuracy, true}, root.length_at(0)};
  for (int axis = 0; axis < 3; ++axis) job.segments.center[axis] = root.center[axis];
  add(kernel, job, sources, fields, among);
}

template <class Exec>
void AllPairs<Exec>::add(const PairKernel<Exec>& kernel, PairJob job, const Sources& sources,
                         const Fields& fields, std::optional<Range> among) {
  Segments& segments = job.segments;
  segments.sources = among.value_or(Range{0, static_cast<int>(sources.count)});
  if (fields.targets == 0 || segments.sources.size() == 0) return;
  segments.targets_per_team =
      static_cast<int>(lesser<Index>(greater<Index>(fields.targets / 64, 64), 256));
  // A GPU's thread takes a whole segment by itself.
  constexpr Index shortest_segment = Shape<Exec>::gpu ? 256 : 4096;
  // Four for each of 64 threads, or thirty for each of a GPU's processors.
  constexpr Index enough_teams = Shape<Exec>::gpu ? 4096 : 256;
  const Index most_rows = enough_teams * segments.targets_per_team;
  segments.count = static_cast<int>(greater<Index>(
      1, lesser(segments.sources.size() / shortest_segment, most_rows / fields.targets)));
  for_each_group(job, kernel, sources, fields, [&](PairJob group) {
    if (segments.count == 1) return kernel.sum_pairs(exec_, group);
    const Span<double> sums = group.fields.values;
    // Room for the most parts that there can be spares a later call an allocation.
    group.fields.values = parts_.resize(exec_, most_rows * group.sources.vectors * fields.stride)
                              .part(0, sums.size() * segments.count);
    fill_with_zeros(exec_, group.fields.values);
    kernel.sum_pairs(exec_, group);
    add_parts<Exec>(exec_, group.fields.values, sums);
  });
}

SHIFTLESS_COMPILE_CLASS(AllPairs)

}  // namespace shiftless::detail
