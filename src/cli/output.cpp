#include "cli/output.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "support/errors.hpp"

namespace shiftless::cli {
namespace {

/// Such as gx, gy and gz.
std::vector<std::string> components(const std::string& stem, int rank, int dimension,
                                    const std::string& suffix = "") {
  std::vector<std::string> names{stem};
  for (int axes = 0; axes < rank; ++axes) {
    for (const std::string& name : std::exchange(names, {})) {
      for (int axis = 0; axis < dimension; ++axis) names.push_back(name + "xyz"[axis]);
    }
  }
  for (std::string& name : names) name += suffix;
  return names;
}

std::vector<io::Field> fields_of(const Problem& problem, Solution& solution) {
  std::vector<io::Field> fields;
  for (int rank = 0; rank < static_cast<int>(solution.outputs.size()); ++rank) {
    const std::string name = names_of_outputs(problem)[rank];
    const std::string stem = rank == 0 ? name : problem.is_flow() ? "u" : name.substr(0, 1);
    std::vector<double>& values = solution.outputs[rank];
    if (problem.parts() == 1) {
      fields.push_back({name, components(stem, rank, problem.dimension()), std::move(values)});
      continue;
    }
    for (const std::size_t part : {0, 1}) {
      const std::string suffix = part == 0 ? "_re" : "_im";
      fields.push_back({name + suffix, components(stem, rank, problem.dimension(), suffix)});
      for (std::size_t i = part; i < values.size(); i += 2)
        fields.back().values.push_back(values[i]);
    }
  }
  return fields;
}

void add_forces(std::vector<io::Field>& fields, const Problem& problem) {
  io::Field forces{"forces", components("f", 1, problem.dimension()), fields[1].values};
  io::Field energies{"energies", {"energy"}, fields[0].values};
  for (std::size_t i = 0; i < forces.values.size(); ++i)
    forces.values[i] = 0 - forces.values[i] * problem.strengths[i / problem.dimension()];
  for (std::size_t i = 0; i < energies.values.size(); ++i)
    energies.values[i] *= problem.strengths[i] / 2;
  fields.push_back(std::move(forces));
  fields.push_back(std::move(energies));
}

void require_distinct_names(const io::Results& results) {
  std::set<std::string> taken{"pos", "positions"};
  for (const io::Field& field : results.fields) {
    taken.insert(field.name);
    taken.insert(field.columns.begin(), field.columns.end());
  }
  for (const io::Label& label : results.labels) {
    if (!taken.insert(label.name).second)
      detail::refuse("with --keep, the output would have two columns called ", label.name);
  }
}

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

void append_frame(io::Results& results, const EvalSettings& settings, const Units& units,
                  const Problem& problem, Solution& solution, std::vector<io::Label> labels) {
  std::vector<io::Field> fields = fields_of(problem, solution);
  for (io::Field& field : fields) {
    for (double& value : field.values) value *= units.factor;
  }
  if (solution.energy) *solution.energy *= units.factor;
  if (settings.forces) add_forces(fields, problem);
  for (const io::Field& field : fields) {
    const auto is_finite = [](double x) { return std::isfinite(x); };
    if (!std::all_of(field.values.begin(), field.values.end(), is_finite) ||
        !is_finite(solution.energy.value_or(0)))
      detail::refuse("in these units, a result is beyond the range of a double");
  }

  results.dimension = problem.dimension();
  if (io::holds_points(io::output_format_of(settings.output)))
    append(results.points, problem.target_points());
  const Cell& cell = problem.cell;
  results.frames.push_back(
      {problem.target_count(), {cell.vector(0), cell.vector(1), cell.vector(2)}, solution.energy});
  if (results.frames.size() == 1) {
    results.fields = std::move(fields);
    results.labels = std::move(labels);
    require_distinct_names(results);
    return;
  }
  if (problem.target_count() == 0) return;
  const auto same_name = [](const io::Label& a, const io::Label& b) { return a.name == b.name; };
  if (!std::equal(labels.begin(), labels.end(), results.labels.begin(), results.labels.end(),
                  same_name))
    detail::refuse("only some frames name their elements");
  for (std::size_t i = 0; i < fields.size(); ++i)
    append(results.fields[i].values, fields[i].values);
  for (std::size_t i = 0; i < labels.size(); ++i)
    append(results.labels[i].values, labels[i].values);
}

}  // namespace shiftless::cli
