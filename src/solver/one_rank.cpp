// A plan on one process, whose tree has the caller's own points, and in a cell their images.
#include "solver/checks.hpp"
#include "solver/open_points.hpp"
#include "solver/placement.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class OneRank final : public Placement<Exec> {
 public:
  explicit OneRank(const Exec& exec) : exec_(exec) {}

  void place(const PointsToPlace& given, const TunedLayout& layout, Geometry<Exec>& geometry,
             Report& report) override {
    if (layout.points.in_cell()) {
      move_with_images(given.sources, given.targets, layout, geometry, report.seconds);
    } else {
      geometry.move({{{given.sources}, {given.targets}}, given.sources.rows}, layout,
                    report.seconds);
      if (!layout.direct) in_open_space_.make_room(given.sources, given.targets);
    }
    geometry.finish({}, {}, report.seconds);
  }

  Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Lattice& lattice,
                const Geometry<Exec>& geometry) override {
    if (!geometry.in_cell())
      return lattice.periodic_axes == 0 ? in_open_space_.measure(sources, targets, geometry)
                                        : Drift{};
    if (!images_.can_follow(lattice, sources) ||
        targets.present != geometry.layout().points.has_targets ||
        (targets.present && !of_targets_.can_follow(lattice, targets)))
      return {};
    const Displacements of_sources = images_.measure(exec_, lattice, sources);
    return drift_of(of_sources,
                    targets.present ? of_targets_.measure(exec_, lattice, targets) : of_sources,
                    Strain(images_.made_in(), lattice), geometry.layout().side());
  }

  void follow(const Layout& layout, double drift, Geometry<Exec>& geometry) override {
    if (!geometry.in_cell()) return in_open_space_.follow(layout, geometry);
    const auto writer = [&](const Images<Exec>& images) {
      return [&](Span<const int> rows, Span<double> coordinates) {
        images.gather(exec_, layout.points.lattice, rows, coordinates);
      };
    };
    images_.follow();
    if (layout.points.has_targets) of_targets_.follow();
    geometry.follow(layout, drift, writer(images_),
                    writer(layout.points.has_targets ? of_targets_ : images_));
  }

  ArrayRef given_sources(const Geometry<Exec>& geometry) override {
    if (geometry.in_cell()) return images_.wrapped();
    return geometry.tree().sources().copy_in_given_order(exec_, sources_);
  }

  ArrayRef given_targets(const Geometry<Exec>& geometry) override {
    if (geometry.in_cell()) return of_targets_.wrapped();
    return geometry.tree().targets().copy_in_given_order(exec_, targets_);
  }

  [[nodiscard]] Span<const int> source_order(const Geometry<Exec>& geometry) const override {
    return geometry.in_cell() ? originals_.span() : geometry.tree().sources().order();
  }
  [[nodiscard]] Span<const int> target_order(const Geometry<Exec>& geometry) const override {
    return geometry.tree().targets().order();
  }

  Span<const double> columns_to_tree(Span<const double> given, int columns,
                                     Buffer<Exec, double>& room, const Geometry<Exec>& geometry,
                                     Report& /*report*/) override {
    return gather_columns(exec_, given, columns, source_order(geometry), room);
  }

 private:
  void move_with_images(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout,
                        Geometry<Exec>& geometry, Timings& seconds) {
    const Lattice& lattice = layout.points.lattice;
    // A droplet needs few images, or none, however long the range.
    images_.make(exec_, lattice, sources, layout.halo(),
                 bounds_with_gap(exec_, lattice, targets.present ? targets : sources));
    if (targets.present) of_targets_.make(exec_, lattice, targets, 0);
    const GivenSets all{
        {images_.all()}, {(targets.present ? of_targets_ : images_).wrapped()}, !targets.present};
    geometry.move({all, sources.rows}, layout, seconds);
    gather_columns(exec_, images_.original_of(), 1, geometry.tree().sources().order(), originals_);
  }

  Exec exec_;
  OpenPoints<Exec> in_open_space_{exec_};
  Images<Exec> images_, of_targets_;
  /// In a cell: for each of the tree's sources, the caller's index.
  Buffer<Exec, int> originals_{"shiftless::images::originals"};
  Buffer<Exec, double> sources_{"shiftless::given_sources"}, targets_{"shiftless::given_targets"};
};

}  // namespace

template <class Exec>
std::unique_ptr<Solver> make_solver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                                    const Options& options, Method method) {
  check_options(options);
  Placements<Exec> placements;
  placements.push_back(std::make_unique<OneRank<Exec>>(exec));
  return make_placed_solver<Exec>(exec, std::move(kernel), options, method,
                                  std::make_unique<Ranks>(), std::move(placements));
}

SHIFTLESS_COMPILE_FUNCTION(make_solver)

}  // namespace shiftless::detail
