// A cell's points stay with the caller's ranks, each of which adds a layer of ghosts.
#pragma once

#include "distributed/ghosts.hpp"
#include "distributed/regions.hpp"
#include "geometry/images.hpp"
#include "solver/placement.hpp"

namespace shiftless::detail {

template <class Exec>
class Residence final : public Placement<Exec> {
 public:
  Residence(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  bool takes(const ArrayRef& sources, const Layout& layout) override {
    if (!layout.points.in_cell() || layout.points.has_targets || layout.direct) return false;
    const Lattice& lattice = layout.points.lattice;
    corner_ = corner_around(exec_, lattice, sources);
    own_.make(exec_, lattice.starting_at(corner_), sources, 0);
    const std::vector<Region> regions =
        ranks_.of_each(Region{bounds_in_basis(exec_, lattice.starting_at(corner_), own_.wrapped()),
                              static_cast<double>(sources.rows)});
    regions_.clear();
    for (const Region& region : regions) regions_.push_back(region.bounds);
    return are_compact(ranks_, regions, lattice, layout.halo());
  }

  void place(const PointsToPlace& points, const TunedLayout& given, Geometry<Exec>& geometry,
             Report& report) override {
    const ArrayRef& sources = points.sources;
    Layout layout = for_own_cell(given);
    const Lattice& lattice = layout.points.lattice;
    ghosts_.choose(lattice, own_.wrapped(), regions_, layout.halo());
    const Index rows = sources.rows + ghosts_.size();
    ghosts_.fetch_points(lattice, own_.wrapped(), {}, columns_.resize(exec_, 3 * rows));
    if (sources.rows > 0)
      layout.root = root_around(regions_[ranks_.rank()], lattice, layout.side());
    const ArrayRef all = ArrayRef::by_columns(columns_.span().data(), rows, 3);
    geometry.move({{{all}, {own_.wrapped()}, true}, sources.rows}, layout, report.seconds);

    Territories territories{regions_, corner_};
    // A point drifts by half of the buffer at most, but the cell may shrink as well.
    for (Bounds& bounds : territories.of_ranks)
      bounds = lattice.widened(bounds, 0.7 * layout.buffer);
    geometry.finish(ranks_, std::move(territories), report.seconds);
  }

  Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Lattice& lattice,
                const Geometry<Exec>& geometry) override {
    if (targets.present || !own_.can_follow(lattice, sources)) return {};
    const Displacements found = own_.measure(exec_, lattice, sources);
    return drift_of(found, found, Strain(own_.made_in(), lattice), geometry.layout().side());
  }

  void follow(const Layout& layout, double drift, Geometry<Exec>& geometry) override {
    const Lattice& lattice = layout.points.lattice;
    own_.follow();
    geometry.follow(
        for_own_cell(layout), drift,
        [&](Span<const int> rows, Span<double> to) {
          ghosts_.fetch_points(lattice, own_.wrapped(), rows, to);
        },
        [&](Span<const int> rows, Span<double> to) { own_.gather(exec_, lattice, rows, to); });
  }

  ArrayRef given_sources(const Geometry<Exec>& /*geometry*/) override { return own_.wrapped(); }

  [[nodiscard]] Span<const int> source_order(const Geometry<Exec>& /*geometry*/) const override {
    return own_.original_of();
  }
  [[nodiscard]] Span<const int> target_order(const Geometry<Exec>& geometry) const override {
    return geometry.tree().targets().order();
  }

  void to_tree(Request& request, const Geometry<Exec>& geometry, Report& report) override {
    Sources& sources = request.sources;
    sources.values = columns_to_tree(sources.values, sources.vectors * sources.width(), columns_,
                                     geometry, report);
    sources.count = geometry.tree().sources().order().size();
  }

  Span<const double> columns_to_tree(Span<const double> given, int columns,
                                     Buffer<Exec, double>& room, const Geometry<Exec>& geometry,
                                     Report& report) override {
    const TimedRegion region(exec_, "shiftless::exchange", report.seconds.exchange);
    const Span<const int> order = geometry.tree().sources().order();
    ghosts_.fetch_columns(ArrayRef::by_columns(given.data(), own_.wrapped().rows, columns), order,
                          room.resize(exec_, columns * order.size()));
    return room.span();
  }

 private:
  /// Each rank's cell may be half a period further out, and any point may have been moved.
  static Layout for_own_cell(Layout layout) {
    layout.reach *= 2;
    layout.points.lattice.coincidence.exact_within = 0;
    return layout;
  }

  /// Its boxes start at the region's faces, as one rank's do at the cell's.
  static Root root_around(const Bounds& region, Lattice lattice, double side) {
    const Bounds cell = lattice.filled;
    Bounds& around = lattice.filled = lattice.widened(region, side * (1 + 1e-9));
    for (int axis = lattice.periodic_axes; axis < 3; ++axis) {
      around.low[axis] = greater(around.low[axis], cell.low[axis]);
      around.high[axis] = lesser(around.high[axis], cell.high[axis]);
    }
    return place_root_over(
        lattice.bounds_within(0), side,
        {lattice.repeats_along(0), lattice.repeats_along(1), lattice.repeats_along(2)});
  }

  Exec exec_;
  const Ranks& ranks_;
  Place corner_{};
  std::vector<Bounds> regions_;
  Images<Exec> own_;
  Ghosts<Exec> ghosts_{exec_, ranks_};
  /// Of the own sources and the ghosts: their positions for the tree, and later their strengths.
  Buffer<Exec, double> columns_{"shiftless::ghosts::columns"};
};

}  // namespace shiftless::detail
