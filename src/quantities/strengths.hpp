// The caller's strengths, checked and copied into columns, and others that are made from those.
#pragma once

#include <optional>
#include <vector>

#include "geometry/root.hpp"
#include "shiftless/detail/quantities/sources.hpp"
#include "support/first_bad.hpp"
#include "support/later.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// The distance in a direction from a center, one for each vector, in units of a length.
struct MomentArm {
  Place direction;
  std::vector<Place> centers;
  double length = 1;
};

KOKKOS_FORCEINLINE_FUNCTION double distance_along(const Place& direction, const Place& center,
                                                  const Points& points, Index i) {
  double distance = 0;
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < 3; ++axis)
    distance += direction.along[axis] * (points.axis[axis][i] - center.along[axis]);
  return distance;
}

struct CheckedMagnitudes {
  Magnitudes greatest;
  FirstBad bad_charge, bad_dipole;

  KOKKOS_INLINE_FUNCTION void join(const CheckedMagnitudes& other) {
    greatest.join(other.greatest);
    bad_charge.join(other.bad_charge);
    bad_dipole.join(other.bad_dipole);
  }
};

struct StrengthCheck {
  /// Only a cell needs it.
  bool finds_net_charge = true;
  bool may_guess = false;
};

template <class Exec>
class SourceStrengths {
 public:
  /// Valid until the next change.
  [[nodiscard]] const Sources& view() const { return view_; }

  void gather(const Exec& exec, const Arguments& given, Quantity quantity, Span<const int> order);
  void gather(const Exec& exec, const Sources& from, Span<const int> order);

  /// Finds the magnitudes of what it has gathered from the caller, and refuses what is not finite.
  void check(const Exec& exec, const Arguments& given, Span<const int> order,
             StrengthCheck how = {});
  bool has_guessed_wrong() { return checked_.was_wrong(); }

  /// Makes the units of strength the same on all ranks, whose vectors are added together.
  void join_magnitudes_later(const Ranks& ranks) {
    for (Magnitudes& of_vector : magnitudes_) ranks.join_later(of_vector);
  }

  /// Becomes a copy of the sources whose index in `order` is below `count`, with no strength in the
  /// others. With a seed, each gets a sign of its own that is as good as random.
  void copy(const Exec& exec, const Sources& from, Span<const int> order, Index count,
            std::optional<int> seed = {});

  /// Becomes some sources, each times its arm.
  void weigh(const Exec& exec, const Sources& from, const Points& points, const MomentArm& arm);
  /// A mesh then needs these, of the sources whose index in `order` is below `count`. Collective.
  void find_net_charges(const Exec& exec, const Ranks& ranks, Span<const int> order, Index count);

  /// Becomes the four real vectors of each flow that `add_to_flow` names.
  void split_flow(const Exec& exec, const Sources& flow, const Points& points, const Root& root);

 private:
  /// Makes room for sources of this shape, with these magnitudes or with zeros.
  Span<double> take_shape(const Exec& exec, Sources shape);

  Sources view_;
  std::vector<Magnitudes> magnitudes_;
  Guessed<Exec, CheckedMagnitudes> checked_{"shiftless::strengths::magnitudes"};
  Buffer<Exec, double> values_{"shiftless::strengths"};
};

}  // namespace shiftless::detail
