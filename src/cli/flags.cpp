#include "cli/flags.hpp"

#include <cmath>
#include <filesystem>
#include <map>

#include "io/cells.hpp"
#include "io/output_file.hpp"
#include "shiftless/options.hpp"
#include "support/errors.hpp"

namespace shiftless::cli {
namespace {

using detail::refuse;

/// What stands before and after a colon.
std::pair<std::string, std::string> name_and_parameter(const std::string& text) {
  const std::size_t colon = text.find(':');
  return {text.substr(0, colon), colon == std::string::npos ? "" : text.substr(colon + 1)};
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

}  // namespace

std::string kernel_flags() {
  std::string flags;
  for (const host::ListedKernel& kernel : host::built_in_kernels()) {
    if (host::find_kernel(kernel.name) != &kernel) continue;
    flags += detail::text(flags.empty() ? "" : ", ", kernel.name, *kernel.symbol != 0 ? ":" : "",
                          kernel.symbol);
    if (kernel.softened) flags += detail::text(", ", kernel.name, ":COLUMN");
    if (kernel.dimension == 2) flags += " (with --dim 2)";
  }
  return flags;
}

KernelFlag parse_kernel(const std::string& text, int dimension) {
  const auto [name, after] = name_and_parameter(text);
  const host::ListedKernel* listed = host::find_kernel(name, dimension);
  const std::optional<double> number = io::parse_number(after);
  const bool names_column = listed != nullptr && listed->softened && !number && !after.empty();
  if (listed == nullptr || (*listed->symbol == 0 ? text != name : !number && !names_column))
    refuse("--kernel is '", text, "', but must be one of ", kernel_flags());
  if (listed->dimension != dimension) refuse("--kernel ", name, " needs --dim ", listed->dimension);

  KernelFlag kernel{{listed->number, number.value_or(0), dimension}};
  if (names_column) kernel.columns = {{after}};
  if (listed->quantity == detail::Quantity::complex) kernel.columns = {{"q_im", true}};
  if (listed->quantity == detail::Quantity::flow) kernel.columns = {{"fx"}, {"fy"}, {"fz"}};
  return kernel;
}

std::string parse_precision(const std::string& text) {
  if (text != "mixed" && text != "double")
    refuse("--precision is '", text, "', but must be mixed or double");
  return std::to_string(
      static_cast<int>(text == "mixed" ? Precision::mixed : Precision::all_double));
}

Units parse_units(const std::string& text) {
  // CODATA 2022.
  constexpr double charge = 1.602176634e-19;
  constexpr double joule_metre = charge * charge / (4 * M_PI * 8.8541878188e-12);
  constexpr double per_mole = 6.02214076e23 * joule_metre;
  const std::map<std::string, Units> of_charges{
      {"", {}},
      {"ev", {joule_metre / charge * 1e10, false, "eV, angstrom and e"}},
      {"kcal/mol", {per_mole / 4184 * 1e10, false, "kcal/mol, angstrom and e"}},
      {"kj/mol", {per_mole / 1000 * 1e9, false, "kJ/mol, nm and e"}}};
  if (const auto found = of_charges.find(io::lower_case(text)); found != of_charges.end())
    return found->second;
  const auto [name, after] = name_and_parameter(text);
  const double constant = io::parse_number(after).value_or(0);
  if (name != "gravity" || !(constant > 0) || std::isinf(constant))
    refuse("--units is '", text, "', but must be eV, kcal/mol, kJ/mol, or gravity:G with G > 0");
  return {-constant, true, "gravity, with G = " + after};
}

Cell choose_cell(const EvalSettings& settings, io::Particles& sources) {
  using Flags = io::FileCell::Flags;
  io::FileCell cell = sources.cell.value_or(io::FileCell{});
  if (settings.cell.empty() && settings.periodic.empty()) {
    if (cell.flags == Flags::missing)
      refuse(settings.sources, " does not say which axes are periodic; pass --periodic");
    if (cell.flags == Flags::usual)
      sources.warnings.emplace_back(
          "this format has no boundaries, so all are periodic; --periodic sets them");
  }
  if (!settings.cell.empty() && cell.periodic == std::array<bool, 3>{})
    cell.periodic = {true, true, true};
  if (!settings.periodic.empty()) cell.periodic = parse_axes(settings.periodic, settings.dimension);
  if (settings.dimension == 2) cell.periodic[2] = false;
  if (!settings.cell.empty()) return parse_cell(settings.cell, settings.dimension, cell.periodic);
  if (cell.periodic == std::array<bool, 3>{}) return {};
  if (!sources.cell) refuse("--periodic needs --cell, or a file that has a cell");
  if (!cell.objection.empty()) refuse(cell.objection, "; pass --cell, or --periodic none");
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
  const auto is_input = [&](const std::string& output, const std::string& input) {
    return same(output, input == "-" ? "/dev/stdin" : input);
  };
  if (settings.output.empty()) refuse("--output needs a file name");
  if (same(settings.output, settings.report) ||
      (settings.output == "-" && settings.report == "-")) {
    refuse("--output and --report go to the same place");
  }
  for (const std::string& output : {settings.output, settings.report}) {
    if (is_input(output, settings.sources) || is_input(output, settings.targets))
      refuse(output + " is an input, and would be overwritten");
    if (!output.empty()) io::OutputFile::require_writable(output);
  }
}

}  // namespace shiftless::cli
