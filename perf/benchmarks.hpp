#pragma once

#include <map>
#include <shiftless/detail/support/launch.hpp>

#include "measure.hpp"

namespace shiftless::perf {

io::Json time_one_sum(const Settings& settings);
io::Json calibrate(const Settings& settings);
io::Json measure_machine(const Settings& settings);
/// For a row with the report of a sum.
io::Json shares_of_machine(const io::Json& row, double points, const io::Json& machine);
io::Json time_phases(const Settings& settings);
io::Json time_small_problems(const Settings& settings);
io::Json time_error_control(const Settings& settings);
io::Json time_features(const Settings& settings);
io::Json time_cells(const Settings& settings);
io::Json time_steps(const Settings& settings);
io::Json time_uneven_layouts(const Settings& settings);
io::Json time_quantities(const Settings& settings);
io::Json time_against_peaks(const Settings& settings);
io::Json time_products(const Settings& settings);
io::Json sweep_accuracy(const Settings& settings);
io::Json sweep_span(const Settings& settings);

}  // namespace shiftless::perf
