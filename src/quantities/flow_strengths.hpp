// A flow's forces and stresslets, as the charges and dipoles of three Coulomb sums.
#pragma once

#include "quantities/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
class FlowStrengths {
 public:
  /// Refuses what is not finite. Valid until the next call.
  GivenStrengths from(const Exec& exec, const Arguments& arguments);

 private:
  Buffer<Exec, double> dipoles_{"shiftless::flow::dipoles"};
};

}  // namespace shiftless::detail
