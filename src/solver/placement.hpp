// The way from the caller's arrays to the tree that sums them, and back.
#pragma once

#include "control/tuner.hpp"
#include "geometry/drift.hpp"
#include "shiftless/detail/solver/solver.hpp"

namespace shiftless::detail {

/// The caller's arrays. Absent targets are the sources.
struct PointsToPlace {
  ArrayRef sources, targets;
  /// If they vary. Only several ranks need them.
  Span<const double> source_softening{}, target_softening{};
};

/// On several ranks, its calls are collective.
template <class Exec>
class Placement {
 public:
  virtual ~Placement() = default;

  /// Whether it suits these points. If so, `place` follows.
  virtual bool takes(const ArrayRef& /*sources*/, const Layout& /*layout*/) { return true; }
  /// Moves the geometry to these points.
  virtual void place(const PointsToPlace& given, const TunedLayout& layout,
                     Geometry<Exec>& geometry, Report& report) = 0;
  /// In open space, all do.
  [[nodiscard]] virtual bool follows_in_cell() const { return true; }
  /// From the points that were placed last, for a geometry that can follow.
  virtual Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Lattice& lattice,
                        const Geometry<Exec>& geometry) = 0;
  /// Lets the geometry follow the points that were measured last.
  virtual void follow(const Layout& layout, double drift, Geometry<Exec>& geometry) = 0;
  /// This rank's sources as they were given, but wrapped.
  virtual ArrayRef given_sources(const Geometry<Exec>& geometry) = 0;
  /// The same of separate targets, if it takes any.
  virtual ArrayRef given_targets(const Geometry<Exec>& /*geometry*/) { return {}; }

  /// The caller's indices, in the order in which sources are taken and results delivered.
  [[nodiscard]] virtual Span<const int> source_order(const Geometry<Exec>& geometry) const = 0;
  [[nodiscard]] virtual Span<const int> target_order(const Geometry<Exec>& geometry) const = 0;

  /// From that order to the tree's.
  virtual void to_tree(Request& /*request*/, const Geometry<Exec>& /*geometry*/,
                       Report& /*report*/) {}
  /// After that, further columns of the sources, from the caller's order to the tree's.
  virtual Span<const double> columns_to_tree(Span<const double> given, int columns,
                                             Buffer<Exec, double>& room,
                                             const Geometry<Exec>& geometry, Report& report) = 0;

  /// The same for one column of all targets.
  virtual Span<const double> targets_to_tree(const Exec& exec, Span<const double> given,
                                             Buffer<Exec, double>& room,
                                             const Geometry<Exec>& geometry) {
    return gather_columns(exec, given, 1, geometry.tree().targets().order(), room);
  }
  /// Sends results on their way back, in place of any earlier ones.
  virtual void send_back(const Results<Exec>& /*results*/, const Geometry<Exec>& /*geometry*/,
                         Report& /*report*/) {}
  /// Those, ready for `require_in_range`.
  virtual const Results<Exec>& to_caller(const Results<Exec>& results, const Request& /*taken*/,
                                         Report& /*report*/) {
    return results;
  }
};

/// The first that takes the points gets them. The last takes any.
template <class Exec>
using Placements = std::vector<std::unique_ptr<Placement<Exec>>>;

template <class Exec>
std::unique_ptr<Solver> make_placed_solver(const Exec& exec,
                                           std::unique_ptr<AnyKernel<Exec>> kernel,
                                           const Options& options, Method method,
                                           std::unique_ptr<Ranks> ranks,
                                           Placements<Exec> placements);

}  // namespace shiftless::detail
