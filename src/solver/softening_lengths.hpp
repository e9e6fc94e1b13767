// The spline's lengths, as the caller gave them.
#pragma once

#include "geometry/layout.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
class SofteningLengths {
 public:
  /// Until some are set, each source has the `common` one.
  SofteningLengths(const Exec& exec, const Ranks& ranks, double common)
      : exec_(exec), ranks_(ranks), common_(common), range_{common, common} {}

  /// A refusal leaves the last ones in place. Collective.
  void set(const ArrayRef& given);
  /// Over all ranks.
  [[nodiscard]] SofteningRange range() const { return range_; }
  void require_count(Index sources) const;

  /// In the caller's order, once `in_order` has been called.
  [[nodiscard]] Span<const double> given() const { return given_.span(); }
  /// Valid until the next call.
  Span<const double> in_order(Span<const int> order);

 private:
  Exec exec_;
  const Ranks& ranks_;
  double common_;
  SofteningRange range_;
  bool is_given_ = false;
  Buffer<Exec, double> given_{"shiftless::softening::given"};
  Buffer<Exec, double> ordered_{"shiftless::softening::ordered"};
};

}  // namespace shiftless::detail
