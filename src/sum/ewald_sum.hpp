// What the direct sum is to open space: Ewald's sum to round-off, with all pairs and no tree.
#pragma once

#include "geometry/images.hpp"
#include "mesh/choose_bands.hpp"
#include "mesh/mesh.hpp"
#include "mesh/short_range.hpp"
#include "pairs/all_pairs.hpp"
#include "quantities/strengths.hpp"
#include "sum/mesh_bands.hpp"

namespace shiftless::detail {

inline CostedRanges ranges_of_ewald_sum(const PointSummary& points, const KernelTraits& kernel,
                                        int ranks, double bandwidth = Split::full_bandwidth,
                                        bool with_hessian = false) {
  const Lattice& lattice = points.lattice;
  // In the cost model's pairs. They are estimates, and steer speed alone.
  constexpr double of_image = 100;
  // The walk for a Hessian does not pick the sources that are in range.
  const double of_pair = with_hessian ? 35 : 7;
  const double of_point = 400 + 2000 * std::pow(bandwidth / Split::full_bandwidth, 3);
  const double all = points.sources + points.targets;
  const auto of_pairs = [&](double range) {
    if (range < points.softening.greatest) return HUGE_VAL;
    const double images = range > 0 ? points.targets * lattice.copies_within(range) : 0;
    return images * (of_pair * points.sources + of_image) + of_point * all;
  };
  const CostedRange one_mesh =
      cheapest_range(lattice, kernel, {bandwidth}, points.targets, {ranks, 1}, of_pairs);
  // In any other cell, the range is so long that the mesh costs little.
  if (!lattice.is_wide()) return {one_mesh};
  return cheapest_bands({lattice, points.filled, kernel, {bandwidth}, {ranks, 1}, all, of_pairs},
                        one_mesh);
}

/// For telling the error of a sum with a lesser one. Three more digits do that, but what screening
/// leaves of a result may need them all.
inline double bandwidth_of_sample(const KernelTraits& kernel, double bandwidth) {
  return kernel.screening > 0 ? Split::full_bandwidth
                              : std::fmin(bandwidth + 7, Split::full_bandwidth);
}

template <class Exec>
class EwaldSum {
 public:
  /// Each of the ranks has some sources, and all have the same targets.
  EwaldSum(const Exec& exec, const KernelTraits& kernel, const Ranks& ranks, double tolerance)
      : exec_(exec), kernel_(kernel), ranks_(ranks), tolerance_(tolerance) {}

  /// Overwrites the fields at the targets of `points`, which are among those of the summary. The
  /// lattice is the one that the sources are wrapped in. A lesser bandwidth gives up digits for
  /// speed. Collective.
  void operator()(PointSummary summary, const Lattice& lattice, const OwnSources& sources,
                  const Sources& strengths, const PointSets& points, const Fields& fields,
                  double bandwidth = Split::full_bandwidth);

 private:
  void sum(const Lattice& lattice, const Split& split, const std::vector<MeshBand>& bands,
           const OwnSources& sources, const Sources& strengths, const PointSets& points,
           const Fields& fields);
  void add_waves(const Lattice& lattice, const MeshBand& band, OwnSources sources,
                 const Sources& strengths, PointSets points, const Fields& fields);
  /// Drops the images and the copies, of which a clump may have several times as many.
  void keep_own(const OwnSources& sources, PointSets& points, Sources& strengths);
  void add_pairs(const Lattice& lattice, double distance, const OwnSources& sources,
                 const Sources& strengths, const PointSets& points, const Fields& fields);
  [[nodiscard]] bool is_lost_in_error(const Split& split, double sources, const Sources& strengths,
                                      const Fields& fields) const;

  Exec exec_;
  KernelTraits kernel_;
  const Ranks& ranks_;
  double tolerance_;
  std::optional<ShortRangeKernel<Exec>> short_range_;
  Images<Exec> images_;
  /// It is small, so each rank has a whole one for its own sources.
  Ranks alone_;
  Mesh<Exec> mesh_{exec_, alone_};
  BandPoints<Exec> moved_;
  AllPairs<Exec> all_pairs_{exec_};
  Buffer<Exec, double> own_{"shiftless::ewald_sum::own"};
  Results<Exec> at_images_;
  Buffer<Exec, int> imaged_{"shiftless::ewald_sum::imaged"},
      places_{"shiftless::ewald_sum::places"};
  Buffer<Exec, double> softening_{"shiftless::ewald_sum::softening"};
  Buffer<Exec, double> labels_{"shiftless::ewald_sum::labels"};
};

}  // namespace shiftless::detail
