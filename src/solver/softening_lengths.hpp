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

  /// In the caller's order.
  Span<const double> of_sources(Index count);

 private:
  Exec exec_;
  const Ranks& ranks_;
  double common_;
  SofteningRange range_;
  bool is_given_ = false;
  Buffer<Exec, double> given_{"shiftless::softening::given"};
};

}  // namespace shiftless::detail
