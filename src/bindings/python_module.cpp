// The native half of the Python package. Its only caller is python/shiftless, on one thread.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "batch/in_structure.hpp"
#include "bindings/python_dlpack.hpp"
#include "bindings/python_files.hpp"
#include "host/plan_on_ranks.hpp"
#include "io/report_json.hpp"
#include "python_module_facts.hpp"
#include "support/errors.hpp"

namespace py = pybind11;
using namespace shiftless;
using detail::BatchSolver;
using detail::Solver;
using host::ArrayRef;

namespace {

/// Null, or a `Layout` of python/shiftless/_arrays.py. Integers of 32 bits count as floats.
using Layout = py::object;

ArrayRef refer_to(const Layout& layout) {
  if (layout.is_none()) return {};
  const auto shape = layout.attr("shape").cast<std::array<detail::Index, 4>>();
  const auto strides = layout.attr("strides").cast<std::array<detail::Index, 4>>();
  return {true,
          layout.attr("is_float").cast<bool>(),
          PyLong_AsVoidPtr(py::object(layout.attr("address")).ptr()),
          shape[0],
          shape[1],
          shape[2],
          strides[0],
          strides[1],
          strides[2],
          shape[3],
          strides[3]};
}

template <class Summation>
void evaluate(Summation& plan, bool with_virial, const py::kwargs& arrays) {
  detail::Arguments arguments;
  arguments.with_virial = with_virial;
  arguments.for_each_array([&](const char* name, ArrayRef& array, bool /*is_output*/) {
    if (arrays.contains(name)) array = refer_to(arrays[name]);
  });
  const py::gil_scoped_release released;
  plan.evaluate(arguments);
}

/// The numbers of a contiguous NumPy array, which need not be copied one by one.
template <class T>
T* entries_of(const py::buffer& array) {
  return static_cast<T*>(array.request().ptr);
}

template <class T>
py::bytearray bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

void set_structures(BatchSolver& batch, const Layout& points, const py::buffer& sizes,
                    const py::buffer& cells, const py::buffer& periodic) {
  const auto* const size_of = entries_of<std::int64_t>(sizes);
  const auto* const vectors_of = entries_of<std::array<std::array<double, 3>, 3>>(cells);
  const auto* const flags_of = entries_of<std::array<bool, 3>>(periodic);
  std::vector<Structure> structures(py::len(sizes));
  for (std::size_t i = 0; i < structures.size(); ++i) {
    detail::in_structure(static_cast<int>(i), [&] {
      structures[i] = {size_of[i], Cell::triclinic(vectors_of[i], flags_of[i])};
    });
  }
  const ArrayRef given = refer_to(points);
  const py::gil_scoped_release released;
  batch.set_points(given, structures);
}

/// Fills an array by structure and vector.
template <class T, T (BatchSolver::*total)(int, int) const>
void fill_totals(const BatchSolver& batch, const py::buffer& array) {
  const std::vector<py::ssize_t> shape = array.request().shape;
  T* next = entries_of<T>(array);
  for (int structure = 0; structure < shape[0]; ++structure) {
    for (int vector = 0; vector < shape[1]; ++vector) *next++ = (batch.*total)(structure, vector);
  }
}

void add_batch(py::module_& module) {
  py::class_<BatchSolver>(module, "Batch")
      .def(py::init([](int kernel, double parameter, double tolerance, int precision) {
        Options options{tolerance};
        options.precision = static_cast<Precision>(precision);
        return host::host_batch({kernel, parameter}, options);
      }))
      .def("set_points", set_structures)
      .def("evaluate", evaluate<BatchSolver>)
      .def("energies", fill_totals<double, &BatchSolver::energy>)
      .def("virials", fill_totals<std::array<std::array<double, 3>, 3>, &BatchSolver::virial>);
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
  python::add_dlpack(module);
  python::add_files(module);
  add_batch(module);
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
           [](Solver& plan, const Layout& sources, const Layout& targets, const Cell& cell) {
             const std::array arrays{refer_to(sources), refer_to(targets)};
             const py::gil_scoped_release released;
             plan.set_points(arrays[0], arrays[1], cell);
           })
      .def("set_softening",
           [](Solver& plan, const Layout& lengths) { plan.set_softening(refer_to(lengths)); })
      .def(
          "set_target_softening",
          [](Solver& plan, const Layout& lengths) { plan.set_target_softening(refer_to(lengths)); })
      .def("set_active",
           [](Solver& plan, const Layout& indices) {
             const ArrayRef of = refer_to(indices);
             const py::gil_scoped_release released;
             plan.set_active({of.present, of.data, !of.is_float, of.rows, of.row_stride});
           })
      .def("set_exclusions",
           [](Solver& plan, const Layout& pairs, const Layout& scales) {
             const ArrayRef of = refer_to(pairs);
             detail::GivenExclusions given{of.data, !of.is_float,  of.rows,
                                           of.axes, of.row_stride, of.axis_stride};
             given.scales = refer_to(scales);
             const py::gil_scoped_release released;
             plan.set_exclusions(given);
           })
      .def("evaluate", evaluate<Solver>)
      .def("pairs_within",
           [](Solver& plan, double radius) {
             std::vector<detail::IndexPair> pairs;
             {
               const py::gil_scoped_release released;
               pairs = plan.pairs_within(radius);
             }
             return bytes_of(pairs);
           })
      .def("copy_points",
           [](Solver& plan) {
             const auto [targets, sources] = plan.copy_points();
             return py::make_tuple(bytes_of(targets), bytes_of(sources));
           })
      .def("energy", &Solver::energy)
      .def("virial", &Solver::virial)
      .def("report", [](const Solver& plan) {
        io::Json json;
        io::add_report(json, plan.report());
        return json.dump();
      });
}
