// All that is needed to sum the built-in kernels.
#pragma once

#include "shiftless/batch.hpp"
#include "shiftless/cell.hpp"
#include "shiftless/direct_sum.hpp"
#include "shiftless/kernels.hpp"
#include "shiftless/none.hpp"
#include "shiftless/options.hpp"
#include "shiftless/plan.hpp"
#include "shiftless/report.hpp"
