// Arrays of other libraries, on the host or a GPU, by the DLPack protocol.
#pragma once

#include <pybind11/pybind11.h>

namespace shiftless::python {

void add_dlpack(pybind11::module_& module);

}  // namespace shiftless::python
