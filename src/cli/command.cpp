#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "cli/commands.hpp"
#include "cli/flags.hpp"
#include "cli/world.hpp"
#include "io/lines.hpp"
#include "io/output_file.hpp"
#include "shiftless_commands_facts.hpp"

namespace shiftless::cli {
namespace {

constexpr const char* examples = R"(
Examples:
  shiftless generate plummer 1000000 -o stars.npy
  shiftless eval stars.npy --tol 1e-3 --check 200 -o fields.npy
  shiftless eval protein.pqr --targets grid.csv -o fields.vtk
  shiftless eval salt.csv --cell 10,10,10 --periodic xyz --kernel yukawa:0.5
  shiftless eval run.xyz --frame all --forces --units eV -o forces.xyz
  shiftless eval bodies.txt --columns 3,4,5,2 --units gravity:1 --kernel spline:0.01
  shiftless eval vortices.txt --dim 2 --kernel log

Exit status: 0, or 1 if a check failed, or 2 for bad input.)";

CLI::App* describe_eval(CLI::App& app, EvalSettings& s) {
  CLI::App* command = app.add_subcommand("eval", "Sum the potential and its gradient");
  const auto add = [&](const char* name, auto& value, const char* type, const std::string& help) {
    return command->add_option(name, value, help)->type_name(type);
  };
  add("FILE", s.sources, "",
      "Columns x y z q, PQR, PDBQT, MOL2, .npy, extended XYZ, or a dump or data file of LAMMPS, "
      "perhaps "
      "gzipped; - is standard input")
      ->required();
  add("--tol", s.options.tolerance, "T", "Relative L2 error, down to 1e-12 (default 1e-6)");
  add("--precision", s.options.precision, "P",
      "mixed (default), or double to round nothing to float")
      ->transform(parse_precision);
  add("--kernel", s.kernel, "NAME", "One of " + kernel_flags() + "; the default is coulomb");
  add("--check", s.check, "K", "Compare K targets with a direct sum")
      ->check(CLI::Range(std::int64_t{1}, INT64_MAX).description(""));
  add("--threads", s.threads, "N", "Of each process (default: OMP_NUM_THREADS, or all)")
      ->check(CLI::Range(1, 4096).description(""));
  command->add_option("--mpi", "Share one sum among a launcher's processes (default: under mpirun)")
      ->type_name("on|off")
      ->check(CLI::IsMember({"on", "off"}).description(""));

  const auto of_input = [&](auto&&... parts) { return add(parts...)->group("Input"); };
  of_input("--targets", s.targets, "FILE", "Where to evaluate (default: at the sources)");
  of_input("--frame", s.frame, "K|all", "Of a trajectory, from 0; -1 is the last");
  of_input("--charge-column", s.charge_column, "NAME", "The column that holds the charges");
  of_input("--columns", s.columns, "X,Y,Z,Q", "The columns' positions, from 1")
      ->delimiter(',')
      ->allow_extra_args(false);
  of_input("--dim", s.dimension, "2|3", "Dimensions (default 3)")
      ->check(CLI::Range(2, 3).description(""));
  of_input("--cell", s.cell, "LX,LY,LZ",
           "A periodic cell's lengths, or its vectors as nine numbers (default: the file's)");
  of_input("--periodic", s.periodic, "AXES",
           "xyz, yz, z, ... or none (default: the file's, or all of --cell)");

  const auto of_output = [&](auto&&... parts) { return add(parts...)->group("Output"); };
  of_output("-o,--output", s.output, "OUT",
            "CSV, .npy, .npz, .xyz, .vtu or .vtk (default: CSV to standard output)");
  command->add_flag("--forces", s.forces, "Add each particle's force and energy")->group("Output");
  command->add_flag("--hessian", s.hessian, "Add the second derivatives")->group("Output");
  of_output("--units", s.units, "NAME",
            "eV or kcal/mol with angstrom, kJ/mol with nm, or gravity:G");
  of_output("--keep", s.keep, "NAME,...", "Columns to carry along, such as id,species")
      ->delimiter(',')
      ->allow_extra_args(false);
  of_output("--report", s.report, "FILE.json", "Times and chosen parameters");

  add("--order", s.options.order, "P", "Degree of the basis")->group("For experts");
  add("--span", s.options.span, "S", "Levels that share a frame")->group("For experts");
  add("--leaf-size", s.options.leaf_size, "N", "Points in a box before it is split")
      ->group("For experts");
  return command;
}

/// Leaves all but whole numbers as they are, to be refused.
std::string without_exponent(const std::string& text) {
  const double value = io::parse_number(text).value_or(NAN);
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
  command->add_flag("--equal-masses", s.equal_masses, "Write masses of 1/N in their place")
      ->excludes("--equal-signs");
}

int run_in(const World& world, int argc, char** argv) {
  CLI::App app("Potentials and forces among N particles, in O(N) and to a stated tolerance.",
               "shiftless");
  app.footer(examples)->require_subcommand(1);
  app.set_version_flag("--version", build::version);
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

int run(int argc, char** argv) {
  // A file-size limit then fails the write, which cleans up after itself.
  std::signal(SIGXFSZ, SIG_IGN);
  io::OutputFile::clean_up_on_signals();
  std::unique_ptr<World> world;
  std::string complaint;
  try {
    world = join_world({argv + 1, argv + argc});
    return run_in(*world, argc, argv);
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

}  // namespace shiftless::cli
