// The terms of a sum, beside the far field. Each adds its share of some sources' fields.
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

/// In a cell: the smooth part of the kernel, over all images.
template <class Exec>
class MeshTerm {
 public:
  MeshTerm(const Exec& exec, const Ranks& ranks)
      : ranks_(ranks), in_double_(exec, ranks), in_float_(exec, ranks) {}

  void set_split(const Geometry<Exec>& geometry, const Split& split, const MeshShape& shape,
                 const MeshAccuracy& accuracy) {
    uses_float_ = shape.fits_float(accuracy, geometry.all_trees().occupancy);
    with_mesh([&](auto& mesh) {
      mesh.set_sources(geometry.lattice(), split, shape, geometry.own_sources(),
                       geometry.territories());
    });
  }

  /// See `FarTerm::start`. A rank that is alone would only lose its mesh from the cache.
  void start(const Sources& sources) {
    if (ranks_.size() == 1) return;
    with_mesh([&](auto& mesh) { mesh.start(sources.part(0)); });
  }

  /// Collective.
  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields) {
    has_spectra_ = geometry.points().targets_are_sources && !geometry.tree().has_selection();
    earlier_spectra_.clear();
    with_mesh([&](auto& mesh) {
      for (int v = 0; v < sources.vectors; ++v) {
        if (v > 0 && has_spectra_) earlier_spectra_.push_back(mesh.spectrum());
        if (v > 0 || ranks_.size() == 1) mesh.start(sources.part(v));
        mesh.add_field(sources.part(v), sources.magnitudes[v].net.total(), geometry.points(),
                       fields.part(v), has_spectra_);
      }
    });
  }

  /// This rank's share, for each vector of the latest sources. None for separate or chosen targets,
  /// of which the waves know nothing.
  [[nodiscard]] std::vector<Spectrum> spectra() {
    std::vector<Spectrum> all = earlier_spectra_;
    if (has_spectra_) with_mesh([&](auto& mesh) { all.push_back(mesh.spectrum()); });
    return all;
  }

 private:
  template <class Use>
  void with_mesh(const Use& use) {
    uses_float_ ? use(in_float_) : use(in_double_);
  }

  const Ranks& ranks_;
  Mesh<Exec, double> in_double_;
  Mesh<Exec, float> in_float_;
  bool uses_float_ = false, has_spectra_ = false;
  std::vector<Spectrum> earlier_spectra_;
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
    ewald_sum_(geometry.lattice(), originals, sources, geometry.points(), fields);
  }

 private:
  const AnyKernel<Exec>& kernel_;
  bool is_alone_;
  Ranks alone_;
  AllPairs<Exec> all_pairs_;
  EwaldSum<Exec> ewald_sum_;
};

}  // namespace shiftless::detail
