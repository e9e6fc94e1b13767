#include "bindings/python_dlpack.hpp"

#include <dlpack/dlpack.h>
#include <pybind11/stl.h>

#include "host/device.hpp"

namespace shiftless::python {
namespace {

namespace py = pybind11;
using Extents = std::vector<std::int64_t>;

/// Keeps memory for as long as any array, ours or another library's, refers to it.
struct Memory {
  std::shared_ptr<void> data;
};

struct Exported {
  Memory memory;
  Extents shape;
  DLManagedTensor tensor{};
};

void release(DLManagedTensor* tensor) {
  if (tensor->deleter != nullptr) tensor->deleter(tensor);
}

/// Strides count entries, and there are none if the array is contiguous.
py::tuple take_capsule(const py::capsule& capsule) {
  auto* tensor = static_cast<DLManagedTensor*>(PyCapsule_GetPointer(capsule.ptr(), "dltensor"));
  if (tensor == nullptr || PyCapsule_SetName(capsule.ptr(), "used_dltensor") != 0)
    throw py::error_already_set();
  const DLTensor& of = tensor->dl_tensor;
  const Memory memory{{static_cast<char*>(of.data) + of.byte_offset,
                       [tensor](void* /*data*/) { release(tensor); }}};
  return py::make_tuple(memory, py::make_tuple(of.dtype.code, of.dtype.bits, of.dtype.lanes),
                        Extents(of.shape, of.shape + of.ndim),
                        Extents(of.strides, of.strides + (of.strides == nullptr ? 0 : of.ndim)));
}

/// Of a contiguous array of doubles, or of complex ones.
py::capsule make_capsule(const Memory& memory, const Extents& shape, bool is_complex,
                         std::pair<int, int> device) {
  auto* exported = new Exported{memory, shape};
  exported->tensor = {
      {memory.data.get(),
       {static_cast<DLDeviceType>(device.first), device.second},
       static_cast<int>(shape.size()),
       is_complex ? DLDataType{kDLComplex, 128, 1} : DLDataType{kDLFloat, 64, 1},
       exported->shape.data(),
       nullptr,
       0},
      exported,
      [](DLManagedTensor* own) { delete static_cast<Exported*>(own->manager_ctx); }};
  return py::reinterpret_steal<py::capsule>(
      PyCapsule_New(&exported->tensor, "dltensor", [](PyObject* capsule) {
        // Who takes the tensor renames the capsule.
        if (PyCapsule_IsValid(capsule, "dltensor") != 0)
          release(static_cast<DLManagedTensor*>(PyCapsule_GetPointer(capsule, "dltensor")));
      }));
}

}  // namespace

void add_dlpack(py::module_& module) {
  py::class_<Memory>(module, "Memory")
      .def(py::init([](std::size_t bytes) { return Memory{host::allocate_result(bytes)}; }))
      .def_property_readonly("address", [](const Memory& memory) {
        return reinterpret_cast<std::uintptr_t>(memory.data.get());
      });
  module.def("take_capsule", take_capsule);
  module.def("make_capsule", make_capsule);
  module.def("expect_results_on_any_stream", host::expect_results_on_any_stream);
  module.def("own_device", [] {
    using Kind = host::Device::Kind;
    const host::Device device = host::own_device();
    const int type = device.kind == Kind::cuda  ? kDLCUDA
                     : device.kind == Kind::hip ? kDLROCM
                                                : kDLCPU;
    // DLPack's number for CUDA's default stream is one.
    return py::make_tuple(type, device.number,
                          type == kDLCUDA && device.stream == 0 ? 1 : device.stream);
  });
}

}  // namespace shiftless::python
