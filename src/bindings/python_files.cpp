#include "bindings/python_files.hpp"

#include <pybind11/stl.h>

#include "cli/commands.hpp"
#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::python {
namespace {

namespace py = pybind11;

py::bytearray bytes_of(const std::vector<double>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

py::dict as_dictionary(const io::Particles& particles) {
  py::dict result;
  result["coordinates"] = bytes_of(particles.coordinates);
  result["charges"] = bytes_of(particles.charges);
  py::list labels;
  for (const std::vector<std::string>& column : particles.labels) {
    py::list texts;
    for (const std::string& text : column) texts.append(io::code_points_of(text));
    labels.append(texts);
  }
  result["labels"] = labels;
  result["source"] = particles.format + ": " + particles.columns;
  std::vector<std::string> warnings = particles.warnings;
  if (const auto& cell = particles.cell) {
    if (!cell->objection.empty()) throw io::FileError(cell->objection);
    result["cell"] = cell->vectors;
    result["periodic"] = cell->periodic;
    if (cell->flags != io::FileCell::Flags::given)
      warnings.emplace_back("the file does not say which axes are periodic");
  }
  result["warnings"] = warnings;
  return result;
}

}  // namespace

void add_files(py::module_& module) {
  py::register_local_exception<io::FileError>(module, "FileError", PyExc_ValueError);
  py::class_<io::Frames>(module, "Frames")
      .def(py::init([](const py::bytes& path, int dimension, bool charges,
                       const std::string& charge_column, const std::vector<int>& positions,
                       const std::vector<std::string>& keep) {
        io::Request request{dimension, charges, charge_column, {}, {}, positions};
        for (const std::string& name : keep) request.labels.push_back({name});
        return io::Frames(path, request);
      }))
      .def("__len__", &io::Frames::size)
      .def("read", [](const io::Frames& frames, std::optional<std::int64_t> frame) {
        return as_dictionary(frames.read(frame));
      });
  module.def("run_command", [](std::vector<std::string> arguments) {
    std::vector<char*> pointers(arguments.size() + 1);
    for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
    return cli::run(static_cast<int>(arguments.size()), pointers.data());
  });
}

}  // namespace shiftless::python
