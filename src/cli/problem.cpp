#include "cli/problem.hpp"

#include <algorithm>
#include <filesystem>

#include "io/cells.hpp"
#include "io/output_file.hpp"

namespace shiftless::cli {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

host::KernelChoice parse_kernel(const std::string& text, int dimension) {
  using Kind = host::KernelChoice::Kind;
  if (text == "coulomb") return {};
  if (text == "log") {
    if (dimension != 2) refuse("--kernel log needs --dim 2");
    return {Kind::log};
  }
  const std::size_t colon = text.find(':');
  const std::string name = text.substr(0, colon);
  const auto parameter = io::parse_number(colon == std::string::npos ? "" : text.substr(colon + 1));
  if ((name != "yukawa" && name != "softened") || !parameter) {
    refuse("--kernel is '" + text + "', but must be coulomb, log, yukawa:KAPPA or softened:EPS");
  }
  if (dimension != 3) refuse("--kernel " + name + " needs --dim 3");
  return {name == "yukawa" ? Kind::yukawa : Kind::softened, *parameter};
}

/// The lengths along the axes, or the vectors one after the other.
Cell parse_cell(const std::string& text, std::size_t dimension,
                const std::array<bool, 3>& periodic) {
  io::Cells cells;
  std::array<double, 3> lengths{};
  std::array<std::array<double, 3>, 3> vectors{};
  bool good = io::split_cells(text, ',', cells) &&
              (cells.size() == dimension || cells.size() == dimension * dimension);
  for (std::size_t i = 0; i < cells.size() && good; ++i) {
    const auto number = io::parse_number(cells[i]);
    good = number.has_value();
    lengths[i % dimension] = vectors[i / dimension][i % dimension] = number.value_or(0);
  }
  if (!good) {
    refuse("--cell is '" + text + "', but must be " +
           (dimension == 3 ? "LX,LY,LZ or the nine numbers of three vectors"
                           : "LX,LY or the four numbers of two vectors"));
  }
  return cells.size() == dimension ? Cell::orthorhombic(lengths, periodic)
                                   : Cell::triclinic(vectors, periodic);
}

std::array<bool, 3> parse_axes(const std::string& text, std::size_t dimension) {
  std::array<bool, 3> periodic{};
  if (text == "none") return periodic;
  for (const char letter : io::lower_case(text)) {
    const std::size_t axis = std::string_view("xyz", dimension).find(letter);
    if (axis == std::string_view::npos || periodic[axis]) {
      refuse("--periodic is '" + text + "', but must be none, or some of " +
             std::string("xyz", dimension) + " once each");
    }
    periodic[axis] = true;
  }
  return periodic;
}

/// The flags win over the file.
Cell choose_cell(const EvalSettings& settings, const std::optional<io::FileCell>& of_file) {
  io::FileCell cell = of_file.value_or(io::FileCell{});
  if (!settings.cell.empty() && cell.periodic == std::array<bool, 3>{})
    cell.periodic = {true, true, true};
  if (!settings.periodic.empty()) cell.periodic = parse_axes(settings.periodic, settings.dimension);
  if (settings.dimension == 2) cell.periodic[2] = false;
  if (!settings.cell.empty()) return parse_cell(settings.cell, settings.dimension, cell.periodic);
  if (cell.periodic == std::array<bool, 3>{}) return {};
  if (!of_file) refuse("--periodic needs --cell, or a file that has a cell");
  if (!cell.objection.empty()) refuse(cell.objection + "; pass --cell, or --periodic none");
  return Cell::triclinic(cell.vectors, cell.periodic);
}

void check_outputs(const EvalSettings& settings) {
  namespace fs = std::filesystem;
  const auto same = [](const std::string& a, const std::string& b) {
    std::error_code ignored;
    if (a.empty() || b.empty() || a == "-" || b == "-" || fs::is_other(a, ignored)) return false;
    return fs::equivalent(a, b, ignored) ||
           fs::absolute(a).lexically_normal() == fs::absolute(b).lexically_normal();
  };
  if (settings.output.empty()) refuse("--output needs a file name");
  if (same(settings.output, settings.report) ||
      (settings.output == "-" && settings.report == "-")) {
    refuse("--output and --report go to the same place");
  }
  for (const std::string& output : {settings.output, settings.report}) {
    if (same(output, settings.sources) || same(output, settings.targets))
      refuse(output + " is an input, and would be overwritten");
    if (!output.empty()) io::OutputFile::require_writable(output);
  }
}

}  // namespace

Problem read_problem(const EvalSettings& settings) {
  Problem problem;
  problem.kernel = parse_kernel(settings.kernel, settings.dimension);
  problem.kernel.dimension = settings.dimension;
  if (settings.sources == "-" && settings.targets == "-")
    refuse("only one file can be standard input");
  check_outputs(settings);

  io::Particles sources =
      io::read_particles(settings.sources, {settings.dimension, true, settings.charge_column});
  problem.cell = choose_cell(settings, sources.cell);
  problem.sources = std::move(sources.coordinates);
  problem.charges = std::move(sources.charges);
  if (!settings.targets.empty()) {
    problem.targets =
        io::read_particles(settings.targets, {settings.dimension, false, {}}).coordinates;
  }
  return problem;
}

}  // namespace shiftless::cli
