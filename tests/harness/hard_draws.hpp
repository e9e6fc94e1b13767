// Seeded problems that are made to catch error control out, and their exact sums at all targets.
#pragma once

#include "harness/problem.hpp"

namespace shiftless::tests {

/// Charges and dipoles for the points of a draw.
struct HardSources {
  Problem problem;
  Fields exact;
  /// The norms that the results would have if each source had a random sign.
  Errors uncancelled{};
};

struct HardDraw {
  enum class Kind { coulomb, yukawa, softened, coulomb_2d, logarithm };
  Kind kind = Kind::coulomb;
  /// Yukawa's kappa, or the softening length.
  double parameter = 0;
  double tolerance = 0;
  /// To be summed in turn at the same points.
  std::vector<HardSources> calls;

  /// Calls use(kernel).
  template <class Use>
  auto with_kernel(const Use& use) const {
    switch (kind) {
      case Kind::yukawa:
        return use(Yukawa{parameter});
      case Kind::softened:
        return use(Softened{parameter});
      case Kind::coulomb_2d:
        return use(Coulomb2D{});
      case Kind::logarithm:
        return use(Log2D{});
      default:
        return use(Coulomb{});
    }
  }
};

/// With up to about `size` sources, and as many targets.
HardDraw hard_draw(int seed, int size);

/// The worse output's error over what the promise allows.
double ratio_to_promise(const Fields& fields, const HardSources& call, double tolerance);

}  // namespace shiftless::tests
