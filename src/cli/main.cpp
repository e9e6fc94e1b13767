#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "cli/commands.hpp"
#include "cli/world.hpp"
#include "io/lines.hpp"
#include "shiftless_cli_facts.hpp"

namespace {

using namespace shiftless::cli;

constexpr const char* examples = R"(
Examples:
  shiftless generate plummer 1000000 -o stars.npy
  shiftless eval stars.npy --tol 1e-3 --check 200 -o fields.npy
  shiftless eval protein.pqr --targets grid.csv -o fields.vtk
  shiftless eval salt.csv --cell 10,10,10 --periodic xyz --kernel yukawa:0.5
  shiftless eval vortices.txt --dim 2 --kernel log

Exit status: 0, or 1 if a check failed, or 2 for bad input.)";

CLI::App* describe_eval(CLI::App& app, EvalSettings& s) {
  CLI::App* command = app.add_subcommand("eval", "Sum the potential and its gradient");
  const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
    return command->add_option(name, value, help)->type_name(type);
  };
  add("FILE", s.sources, "",
      "Columns x y z q, PQR, .npy, extended XYZ or a LAMMPS dump; - is standard input")
      ->required();
  add("--tol", s.options.tolerance, "T", "Relative L2 error, down to 1e-12 (default 1e-6)");
  add("--targets", s.targets, "FILE", "Where to evaluate (default: at the sources)");
  add("-o,--output", s.output, "OUT", "CSV, .npy or .vtk (default: CSV to standard output)");
  add("--check", s.check, "K", "Compare K targets with a direct sum")
      ->check(CLI::Range(std::int64_t{1}, INT64_MAX).description(""));
  add("--report", s.report, "FILE.json", "Times and chosen parameters");
  add("--kernel", s.kernel, "NAME",
      "coulomb (default), yukawa:KAPPA, softened:EPS, or with --dim 2, log");
  add("--dim", s.dimension, "2|3", "Dimensions (default 3)")
      ->check(CLI::Range(2, 3).description(""));
  add("--cell", s.cell, "LX,LY,LZ",
      "A periodic cell's lengths, or its vectors as nine numbers (default: the file's)");
  add("--periodic", s.periodic, "AXES",
      "xyz, yz, z, ... or none (default: the file's, or all of --cell)");
  add("--charge-column", s.charge_column, "NAME", "The column that holds the charges");
  add("--order", s.options.order, "P", "Degree of the basis")->group("For experts");
  add("--span", s.options.span, "S", "Levels that share a frame")->group("For experts");
  add("--leaf-size", s.options.leaf_size, "N", "Points in a box before it is split")
      ->group("For experts");
  return command;
}

/// Leaves all but whole numbers as they are, to be refused.
std::string without_exponent(const std::string& text) {
  const double value = shiftless::io::parse_number(text).value_or(NAN);
  const bool is_whole = std::abs(value) < 1e18 && value == std::floor(value);
  return is_whole ? std::to_string(static_cast<std::int64_t>(value)) : text;
}

void describe_generate(CLI::App& app, GenerateSettings& s) {
  CLI::App* command =
      app.add_subcommand("generate", "Write random particles with charges of +1 and -1");
  command->add_option("SHAPE", s.shape, "cube, sphere, plummer, line, lattice or clusters")
      ->type_name("")
      ->required();
  command->add_option("N", s.count, "How many, as in 1000 or 1e6")
      ->type_name("")
      ->transform(without_exponent)
      ->required()
      ->check(CLI::Range(0, INT32_MAX - 1).description(""));
  command->add_option("-o,--output", s.output, "CSV or .npy (default: CSV to standard output)")
      ->type_name("FILE");
  command->add_option("--seed", s.seed, "Of the random numbers (default 1)")->type_name("S");
  command->add_option("--dim", s.dimension, "Dimensions (default 3)")
      ->type_name("2|3")
      ->check(CLI::Range(2, 3).description(""));
  command->add_flag("--equal-signs", s.equal_signs, "Make all charges +1");
}

/// Starts MPI only under a launcher, so that one process does not wait for it.
std::unique_ptr<World> join_world() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* processes = std::getenv(name);
    if (processes == nullptr) continue;
    if (std::strtol(processes, nullptr, 10) < 2) break;
#ifdef SHIFTLESS_HAS_MPI
    return join_launched_processes();
#else
    throw std::invalid_argument("this build has no MPI, and must run as one process");
#endif
  }
  return std::make_unique<World>();
}

int run(int argc, char** argv, const World& world) {
  CLI::App app("Potentials and forces among N particles, in O(N) and to a stated tolerance.",
               "shiftless");
  app.footer(examples)->require_subcommand(1);
  app.set_version_flag("--version", shiftless::build::version);
  EvalSettings eval_settings;
  GenerateSettings generate_settings;
  const CLI::App* eval_command = describe_eval(app, eval_settings);
  describe_generate(app, generate_settings);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return !world.is_first() || app.exit(error) == 0 ? success : bad_input;
  }
  if (eval_command->parsed()) return eval(eval_settings, world);
  if (world.is_first()) generate(generate_settings);
  return success;
}

}  // namespace

int main(int argc, char** argv) {
  // A file-size limit then fails the write, which cleans up after itself.
  std::signal(SIGXFSZ, SIG_IGN);
  std::unique_ptr<World> world;
  std::string complaint;
  try {
    world = join_world();
    return run(argc, argv, *world);
  } catch (const std::bad_alloc&) {
    complaint = "out of memory";
  } catch (const std::exception& error) {
    complaint = error.what();
  }
  // All ranks have the same error, and the first one's exit status is enough for a launcher.
  if (world && !world->is_first()) return success;
  std::fprintf(stderr, "%s%s\n",
               complaint.rfind("shiftless:", 0) == 0 ? "" : "shiftless: ", complaint.c_str());
  return bad_input;
}
