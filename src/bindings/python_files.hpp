#pragma once

#include <pybind11/pybind11.h>

namespace shiftless::python {

/// The command line, and its readers.
void add_files(pybind11::module_& module);

}  // namespace shiftless::python
