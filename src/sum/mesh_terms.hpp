// In a cell: the smooth part of the kernel, over all images.
#pragma once

#include <deque>

#include "geometry/geometry.hpp"
#include "mesh/mesh.hpp"
#include "sum/mesh_bands.hpp"

namespace shiftless::detail {

/// One mesh, in float where that will do.
template <class Exec>
class MeshTerm {
 public:
  MeshTerm(const Exec& exec, const Ranks& ranks)
      : exec_(exec), ranks_(ranks), in_double_(exec, ranks), in_float_(exec, ranks) {}

  /// Its range is `wider` times that of the pairs.
  void set_band(const Geometry<Exec>& geometry, const MeshBand& band, double wider,
                const MeshAccuracy& accuracy) {
    const auto within_range = [&](double in_box) {
      return greater(in_box, lesser(in_box * std::pow(wider, 3), geometry.layout().points.sources));
    };
    OwnSources sources = geometry.own_sources();
    sources.occupancy = static_cast<Index>(within_range(static_cast<double>(sources.occupancy)));
    std::vector<Bounds> territories = geometry.territories();
    targets_ = geometry.points().targets;
    moved_.move(exec_, band, sources.points, targets_);
    if (band.compact) {
      for (Bounds& bounds : territories) bounds = band.compact->of_bounds(bounds);
    }
    const Lattice& lattice = band.lattice_in(geometry.lattice());
    // The rounding of a sheet's charge acts across the whole width.
    uses_float_ = !lattice.is_wide() &&
                  band.shape.fits_float(accuracy, within_range(geometry.all_trees().occupancy));
    with_mesh([&](auto& mesh) {
      mesh.set_sources(lattice, band.split, band.shape, sources, territories);
    });
  }

  /// See `FarTerm::start`. A rank that is alone would only lose its mesh from the cache.
  void start(const Sources& sources) {
    if (ranks_.size() == 1) return;
    with_mesh([&](auto& mesh) { mesh.start(sources.part(0)); });
  }

  /// Collective.
  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields) {
    PointSets points = geometry.points();
    points.targets = targets_;
    has_spectra_ = points.targets_are_sources && !geometry.tree().has_selection();
    earlier_spectra_.clear();
    with_mesh([&](auto& mesh) {
      for (int v = 0; v < sources.vectors; ++v) {
        if (v > 0 && has_spectra_) earlier_spectra_.push_back(mesh.spectrum());
        if (v > 0 || ranks_.size() == 1) mesh.start(sources.part(v));
        mesh.add_field(sources.part(v), sources.magnitudes[v].net.total(), points, fields.part(v),
                       has_spectra_);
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

  Exec exec_;
  const Ranks& ranks_;
  Mesh<Exec, double> in_double_;
  Mesh<Exec, float> in_float_;
  bool uses_float_ = false, has_spectra_ = false;
  std::vector<Spectrum> earlier_spectra_;
  Points targets_;
  BandPoints<Exec> moved_;
};

/// One for each band.
template <class Exec>
class MeshTerms {
 public:
  MeshTerms(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  void set_bands(const Geometry<Exec>& geometry, const std::vector<MeshBand>& bands,
                 const MeshAccuracy& accuracy) {
    while (terms_.size() < bands.size()) terms_.emplace_back(exec_, ranks_);
    used_ = bands.size();
    for (std::size_t i = 0; i < used_; ++i)
      terms_[i].set_band(geometry, bands[i], bands[i].split.range / bands[0].split.range, accuracy);
  }

  void start(const Sources& sources) {
    for (std::size_t i = 0; i < used_; ++i) terms_[i].start(sources);
  }

  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields) {
    for (std::size_t i = 0; i < used_; ++i) terms_[i].add(geometry, sources, fields);
  }

  [[nodiscard]] std::vector<Spectrum> spectra() {
    std::vector<Spectrum> all = terms_[0].spectra();
    for (std::size_t i = 1; i < used_; ++i) {
      const std::vector<Spectrum> coarser = terms_[i].spectra();
      for (std::size_t v = 0; v < all.size(); ++v) all[v].add_coarser(coarser[v]);
    }
    return all;
  }

 private:
  Exec exec_;
  const Ranks& ranks_;
  /// Those beyond the used ones stay, since messages of a sum that failed may still reach them.
  std::deque<MeshTerm<Exec>> terms_;
  std::size_t used_ = 0;
};

}  // namespace shiftless::detail
