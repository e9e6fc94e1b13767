// The built-in kernels. The build reads this list, and hands it to the command and the bindings.
// A kernel of your own has the same form as these: see docs/kernels.md.
#pragma once

#include "shiftless/kernels/coulomb.hpp"
#include "shiftless/kernels/gaussian.hpp"
#include "shiftless/kernels/helmholtz.hpp"
#include "shiftless/kernels/logarithm.hpp"
#include "shiftless/kernels/softened.hpp"
#include "shiftless/kernels/spline.hpp"
#include "shiftless/kernels/stokes.hpp"
#include "shiftless/kernels/yukawa.hpp"
