// The native half of the Python package. Its only caller is python/shiftless, on one thread.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings/python_files.hpp"
#include "host/plan_on_ranks.hpp"
#include "io/report_json.hpp"
#include "python_module_facts.hpp"
#include "support/errors.hpp"

namespace py = pybind11;
using namespace shiftless;
using detail::Solver;
using host::ArrayRef;

namespace {

using Buffer = std::optional<py::buffer>;

/// Takes aligned float32 or float64: points, vectors, axes, and perhaps parts.
ArrayRef refer_to(const Buffer& buffer) {
  if (!buffer) return {};
  const py::buffer_info info = buffer->request();
  const auto stride = [&](int axis) { return info.strides.at(axis) / info.itemsize; };
  return {true,
          info.itemsize == sizeof(float),
          info.ptr,
          info.shape.at(0),
          info.shape.at(1),
          info.shape.at(2),
          stride(0),
          stride(1),
          stride(2),
          info.ndim > 3 ? info.shape[3] : 1,
          info.ndim > 3 ? stride(3) : 0};
}

void evaluate(Solver& plan, bool with_virial, const py::kwargs& arrays) {
  const auto array = [&](const char* name) {
    return arrays.contains(name) ? refer_to(arrays[name].cast<Buffer>()) : ArrayRef{};
  };
  const detail::Arguments arguments{array("charges"),  array("dipoles"),    array("potential"),
                                    array("gradient"), array("hessian"),    with_virial,
                                    array("forces"),   array("stresslets"), array("normals"),
                                    array("pressure"), array("velocity")};
  const py::gil_scoped_release released;
  plan.evaluate(arguments);
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  module.attr("version") = build::version;
  // Also a RuntimeError, so that a handler of either sees it.
  static PyObject* const out_of_memory = PyErr_NewException(
      "shiftless.OutOfMemory",
      py::make_tuple(py::handle(PyExc_MemoryError), py::handle(PyExc_RuntimeError)).ptr(), nullptr);
  py::register_local_exception_translator(
      [](std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
        try {
          if (thrown) std::rethrow_exception(thrown);
        } catch (const std::logic_error& error) {
          PyErr_SetString(PyExc_ValueError, error.what());
        } catch (const std::exception& error) {
          if (!detail::is_lack_of_memory(error)) throw;
          PyErr_SetString(out_of_memory, error.what());
        }
      });
  py::class_<host::Runtime>(module, "Runtime").def(py::init());
  using Request = std::atomic<bool>;
  py::class_<Request>(module, "StopRequest")
      .def(py::init([] { return std::make_unique<Request>(false); }))
      .def("set", [](Request& request) { request = true; });
  module.def("watch", &host::Runtime::watch);
  module.def("kernels", [] {
    py::dict by_name;
    for (const host::ListedKernel& kernel : host::built_in_kernels()) {
      by_name[kernel.name] =
          py::make_tuple(kernel.number, kernel.parameter,
                         kernel.quantity == detail::Quantity::complex, kernel.softened);
    }
    return by_name;
  });
  python::add_files(module);
  py::class_<Cell>(module, "Cell")
      .def_static("orthorhombic", &Cell::orthorhombic)
      .def_static("triclinic", &Cell::triclinic);
  py::class_<Solver>(module, "Plan")
      .def(py::init([](int kernel, double parameter, int dimension, double tolerance,
                       int self_check, int precision, std::optional<int> communicator) {
        Options options{tolerance, static_cast<SelfCheck>(self_check)};
        options.precision = static_cast<Precision>(precision);
        const host::KernelChoice choice{kernel, parameter, dimension};
        const py::gil_scoped_release released;
        return communicator ? host::plan_on_ranks(
                                  *communicator, [&] { return choice; }, options)
                            : host::host_plan(choice, options);
      }))
      .def_static(
          "fail_to_start",
          [](int communicator, const std::string& message) {
            const auto refuse = [&]() -> host::KernelChoice {
              throw std::invalid_argument(message);
            };
            host::plan_on_ranks(communicator, refuse, {});
          },
          py::call_guard<py::gil_scoped_release>())
      .def(
          "fail",
          [](Solver& plan, const std::string& message) {
            plan.fail(std::make_exception_ptr(std::invalid_argument(message)));
          },
          py::call_guard<py::gil_scoped_release>())
      .def("prepare", &Solver::prepare, py::call_guard<py::gil_scoped_release>())
      .def("set_points",
           [](Solver& plan, const Buffer& sources, const Buffer& targets, const Cell& cell) {
             const std::array arrays{refer_to(sources), refer_to(targets)};
             const py::gil_scoped_release released;
             plan.set_points(arrays[0], arrays[1], cell);
           })
      .def("set_softening",
           [](Solver& plan, const Buffer& lengths) { plan.set_softening(refer_to(lengths)); })
      .def("set_exclusions",
           [](Solver& plan, const py::buffer& pairs, const Buffer& scales) {
             // Contiguous int64.
             const py::buffer_info info = pairs.request();
             detail::GivenExclusions given{info.ptr, true, info.shape.at(0)};
             given.scales = refer_to(scales);
             const py::gil_scoped_release released;
             plan.set_exclusions(given);
           })
      .def("evaluate", evaluate)
      .def("energy", &Solver::energy)
      .def("virial", &Solver::virial)
      .def("report", [](const Solver& plan) {
        io::Json json;
        io::add_report(json, plan.report());
        return json.dump();
      });
}
