// The spline's lengths, as the caller gave them.
#pragma once

#include "geometry/layout.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::detail {

/// Zero of none.
template <class Exec>
double longest_of(const Exec& exec, Span<const double> lengths);

template <class Exec>
class SofteningLengths {
 public:
  /// Until some are set, each point has the `common` one.
  SofteningLengths(const Exec& exec, const Ranks& ranks, Role role, double common)
      : exec_(exec),
        ranks_(ranks),
        name_(role == Role::source ? "softening" : "target softening"),
        point_(role == Role::source ? "source" : "target"),
        common_(common),
        range_{common, common} {}

  /// An absent array goes back to that. A refusal leaves the last ones in place. Collective.
  void set(const ArrayRef& given);
  /// Over all ranks.
  [[nodiscard]] SofteningRange range() const { return range_; }
  void require_count(Index points) const;

  /// In the caller's order.
  Span<const double> of_points(Index count);

 private:
  Exec exec_;
  const Ranks& ranks_;
  const char *name_, *point_;
  double common_;
  SofteningRange range_;
  bool is_given_ = false;
  Buffer<Exec, double> given_{"shiftless::softening::given"};
};

}  // namespace shiftless::detail
