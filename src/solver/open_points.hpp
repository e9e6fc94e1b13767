// The next points in open space, between their measuring and the tree's following them.
#pragma once

#include "geometry/drift.hpp"
#include "geometry/geometry.hpp"
#include "geometry/overhang.hpp"
#include "support/copy_rows.hpp"
#include "support/later.hpp"

namespace shiftless::detail {

template <class Exec>
class OpenPoints {
 public:
  explicit OpenPoints(const Exec& exec) : exec_(exec) {}

  /// So that a later step allocates nothing.
  void make_room(const ArrayRef& sources, const ArrayRef& targets) {
    overhang_.expect(exec_);
    if (!runs_on_host<Exec>) copies_.resize(exec_, 3 * (sources.rows + targets.rows));
  }

  Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Geometry<Exec>& geometry) {
    const Tree<Exec>& tree = geometry.tree();
    const bool has_targets = geometry.layout().points.has_targets;
    const Span<const int> of_targets = has_targets ? tree.targets().order() : Span<const int>{};
    if (targets.present != has_targets || sources.rows != tree.sources().order().size() ||
        (has_targets && targets.rows != of_targets.size()))
      return {};
    sources_ = kept(sources, 0);
    targets_ = has_targets ? kept(targets, sources.rows) : sources_;
    const MeasureOverhang body{tree.boxes(),
                               tree.partners(),
                               tree.root().side,
                               {sources_, tree.sources().order()},
                               {targets_, of_targets}};
    start_reduce("shiftless::overhang", exec_, 0, tree.boxes().size(), body,
                 overhang_.expect(exec_)[0]);
    return {overhang_.get()[0].greatest};
  }

  void follow(const Layout& layout, Geometry<Exec>& geometry) const {
    const auto writer = [&](const GivenPoints& given) {
      return [&](Span<const int> rows, Span<double> to) { gather_points(exec_, given, rows, to); };
    };
    geometry.follow(layout, 0, writer(sources_), writer(targets_));
  }

 private:
  /// A GPU reads them after the call has returned.
  GivenPoints kept(const ArrayRef& points, Index first_row) {
    if (runs_on_host<Exec>) return {points};
    const ArrayRef copy =
        ArrayRef::by_rows(copies_.span().data() + 3 * first_row, points.rows, points.axes);
    copy_rows("shiftless::keep_points", exec_, points, copy);
    return {copy};
  }

  Exec exec_;
  GivenPoints sources_, targets_;
  Later<Exec, Overhang> overhang_{"shiftless::overhang"};
  Buffer<Exec, double> copies_{"shiftless::next_points"};
};

}  // namespace shiftless::detail
