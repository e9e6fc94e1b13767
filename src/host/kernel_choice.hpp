#pragma once

namespace shiftless::host {

/// A built-in kernel, chosen at run time.
struct KernelChoice {
  enum class Kind { coulomb, log, yukawa, softened, spline, helmholtz, stokes };
  Kind kind = Kind::coulomb;
  double parameter = 0;
  int dimension = 3;
};

}  // namespace shiftless::host
