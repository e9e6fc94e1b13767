// The terms of a sum, beside the far field and the meshes. Each adds its share of some sources'
// fields.
#pragma once

#include "geometry/cousin_lists.hpp"
#include "geometry/geometry.hpp"
#include "pairs/near_field.hpp"
#include "sum/ewald_sum.hpp"

namespace shiftless::detail {

/// P2P.
template <class Exec>
struct NearTerm {
  Exec exec;
  const PairKernel<Exec>& kernel;
  PairPrecision precision;
  ListCutter<Exec>& cutter;

  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields) const {
    if (geometry.layout().has_pairs)
      add_near_field(exec, geometry, kernel, precision, sources, fields, cutter);
    if (geometry.in_cell()) add_own_pairs(exec, geometry.points(), kernel, sources, fields);
  }

  /// In place of one level's part of the far field.
  void add_cousins(const Geometry<Exec>& geometry, int level, CousinLists<Exec>& lists,
                   const Sources& sources, const Fields& fields) const {
    for (int pass = 0; pass < CousinLists<Exec>::passes; ++pass) {
      lists.make(exec, geometry.tree(), level, pass);
      const PairJob job{geometry.points(),
                        precision,
                        geometry.tree().root().length_at(level - 1),
                        {lists.boxes(), lists.partners(), lists.tasks(), {}}};
      for_each_group(job, kernel, sources, fields, [&](const PairJob& group) {
        cutter.sum_pairs(exec, kernel, group, lists.counts());
      });
    }
  }
};

/// In a cell: the pairs that clusters have taken from the near term.
template <class Exec>
class ClusterTerm {
 public:
  explicit ClusterTerm(const Exec& exec) : exec_(exec) {}

  void add(const Geometry<Exec>& geometry, const ShortRangeKernel<Exec>& kernel,
           const PairPrecision& precision, const Sources& sources, const Fields& fields) {
    const ClusterLists lists = geometry.clusters()->lists();
    const PairJob job{geometry.points(), precision, std::exp2(std::ilogb(lists.side))};
    for_each_group(job, kernel, sources, fields, [&](const PairJob& group) {
      kernel.sum_clusters(exec_, group, lists, records_);
    });
  }

 private:
  Exec exec_;
  Buffer<Exec, char> records_{"shiftless::clusters::records"};
};

/// Takes the place of all others where there is no tree. Each rank then has all sources.
template <class Exec>
class DirectTerm {
 public:
  /// A screened kernel in a cell is summed further until it is this accurate.
  DirectTerm(const Exec& exec, const AnyKernel<Exec>& kernel, bool is_alone, double accuracy)
      : kernel_(kernel),
        is_alone_(is_alone),
        all_pairs_(exec),
        ewald_sum_(exec, kernel.traits(), alone_, accuracy) {}

  /// The fields must be zero.
  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields) {
    if (!geometry.in_cell())
      return all_pairs_.add_in_double(kernel_, geometry.points(), geometry.layout().reach, sources,
                                      fields);
    // Only one rank alone turns to a direct sum when its points already have images.
    OwnSources originals = geometry.own_sources();
    if (!is_alone_) originals.count = sources.count;
    ewald_sum_(geometry.layout().points, geometry.lattice(), originals, sources, geometry.points(),
               fields);
  }

 private:
  const AnyKernel<Exec>& kernel_;
  bool is_alone_;
  Ranks alone_;
  AllPairs<Exec> all_pairs_;
  EwaldSum<Exec> ewald_sum_;
};

}  // namespace shiftless::detail
