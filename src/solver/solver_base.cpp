#include "solver/solver_base.hpp"

#include "solver/checks.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

template <class Exec>
void SolverBase<Exec>::prepare() {
  ranks_->together([&] { sum_.prepare(); });
}

template <class Exec>
void SolverBase<Exec>::set_points(const ArrayRef& sources, const ArrayRef& targets,
                                  const Cell& cell) {
  ranks_->together([&] {
    double seconds = 0;
    {
      const TimedRegion region(exec_, "shiftless::set_points", seconds);
      arrange(sources, targets, checked_summary(sources, targets, cell), sum_, report_);
    }
    source_count_ = sources.rows;
    target_count_ = targets.present ? targets.rows : sources.rows;
    targets_are_sources_ = !targets.present;
    report_.seconds.set_points = seconds;
    sum_.choose_first_operators();
  });
  has_points_ = true;
}

template <class Exec>
void SolverBase<Exec>::set_softening(const ArrayRef& lengths) {
  if (!traits_.is_spline) refuse("only the spline kernel takes a softening for each source");
  ranks_->together([&] { softening_.set(lengths); });
  forget_points();
}

template <class Exec>
void SolverBase<Exec>::set_exclusions(const GivenExclusions& given) {
  if (traits_.is_spline || traits_.quantity != Quantity::real)
    refuse("the spline, Helmholtz and Stokes kernels take no exclusions");
  const auto points = static_cast<Index>(sum_.layout().points.sources);
  ranks_->together(
      [&] { exclusions_.set(given, has_points_ ? std::optional(points) : std::nullopt); });
}

template <class Exec>
void SolverBase<Exec>::evaluate(const Arguments& arguments) {
  if (!has_points_) refuse<std::logic_error>("evaluate needs a successful set_points first");
  if (!exclusions_.empty() && !targets_are_sources_)
    refuse("exclusions need the targets to be the sources");
  ranks_->together([&] {
    check_arguments(arguments, source_count_, target_count_, traits_);
    if (arguments.with_virial) check_for_virial(arguments, traits_, targets_are_sources_);
  });
  const auto vectors_in = [](const ArrayRef& array) {
    return array.present ? static_cast<double>(array.columns) : -1;
  };
  ranks_->require_same("the arrays that are given, their vectors, or whether a virial is wanted",
                       {vectors_in(arguments.charges), vectors_in(arguments.dipoles),
                        vectors_in(arguments.potential), vectors_in(arguments.gradient),
                        vectors_in(arguments.hessian), vectors_in(arguments.forces),
                        vectors_in(arguments.stresslets), vectors_in(arguments.pressure),
                        vectors_in(arguments.velocity), arguments.with_virial ? 1.0 : 0.0});
  Timings& seconds = report_.seconds;
  const double planned = seconds.plan;
  seconds = {planned, seconds.set_points, seconds.sort, seconds.tree, seconds.lists};
  {
    const TimedRegion region(exec_, "shiftless::evaluate", seconds.evaluate);
    ranks_->together([&] { run(arguments, sum_, report_); });
  }
  seconds.evaluate -= seconds.plan - planned;
}

template <class Exec>
double SolverBase<Exec>::energy(int vector) const {
  if (traits_.quantity != Quantity::real)
    refuse<std::logic_error>("energy needs a real scalar kernel");
  if (energies_.empty()) refuse<std::logic_error>("energy needs a successful evaluate first");
  if (!targets_are_sources_) refuse<std::logic_error>("energy needs the targets to be the sources");
  check_vector(vector, energies_.size());
  if (!std::isfinite(energies_[vector]))
    refuse<std::overflow_error>("the energy is no finite double");
  return energies_[vector];
}

template <class Exec>
std::array<std::array<double, 3>, 3> SolverBase<Exec>::virial(int vector) const {
  if (virials_.empty()) refuse<std::logic_error>("virial needs an evaluation that asked for it");
  check_vector(vector, virials_.size());
  if (!std::isfinite(virials_[vector].value.norm()))
    refuse<std::overflow_error>("the virial is no finite double");
  return virials_[vector].value.rows;
}

template <class Exec>
PointSummary SolverBase<Exec>::checked_summary(const ArrayRef& sources, const ArrayRef& targets,
                                               const Cell& cell) const {
  Bounds bounds;
  ranks_->together([&] {
    check_cell(cell, traits_, options_);
    softening_.require_count(sources.rows);
    bounds = checked_bounds(exec_, "sources", sources, traits_.dimension);
    if (targets.present) bounds.join(checked_bounds(exec_, "targets", targets, traits_.dimension));
  });
  const auto [a, b, c] = std::array{cell.vector(0), cell.vector(1), cell.vector(2)};
  ranks_->require_same(
      "the cell, and whether there are targets",
      {a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], targets.present ? 1.0 : 0.0});
  Lattice lattice(cell);
  if (lattice.periodic_axes > 0 && lattice.periodic_axes < 3) {
    Bounds filled = bounds_in_basis(exec_, lattice, sources);
    filled.join(bounds_in_basis(exec_, lattice, targets));
    lattice.fill_open_axes(joined_over_ranks(*ranks_, filled));
  }
  const PointSummary summary{
      ranks_->sum(static_cast<double>(sources.rows)),
      ranks_->sum(static_cast<double>(targets.present ? targets.rows : sources.rows)),
      joined_over_ranks(*ranks_, bounds), lattice, softening_.range()};
  if (method_ != Method::direct) check_wavelengths(summary, traits_, options_, ranks_->size());
  return summary;
}

template <class Exec>
void SolverBase<Exec>::forget_points() {
  has_points_ = false;
  energies_.clear();
  virials_.clear();
  exclusions_.forget_points();
  const double planned = report_.seconds.plan;
  report_ = {};
  report_.seconds.plan = planned;
  report_.ranks = ranks_->size();
}

template <class Exec>
Sources SolverBase<Exec>::take(const Arguments& arguments, Span<const int> order) {
  const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute, Wait::no);
  ranks_->together([&] { given_.gather(exec_, arguments, traits_.quantity, order); });
  return given_.view();
}

template <class Exec>
std::optional<Span<const double>> SolverBase<Exec>::softening_in(Span<const int> order) {
  if (!traits_.is_spline) return {};
  const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute, Wait::no);
  return softening_.in_order(order);
}

template <class Exec>
Corrections SolverBase<Exec>::corrections_for(const Arguments& arguments) {
  if (exclusions_.empty()) return {};
  const TimedRegion region(exec_, "shiftless::exclusions", report_.seconds.near, Wait::no);
  const PointSummary& points = sum_.layout().points;
  if (!exclusions_.has_points()) {
    ArrayRef sources;
    ranks_->together([&] { sources = given_sources(sum_); });
    exclusions_.set_points(sources, points.lattice);
  }
  return exclusions_.corrections(arguments, {}, points);
}

template <class Exec>
void SolverBase<Exec>::deliver(const Arguments& arguments, Span<const int> order,
                               const Results<Exec>& results) {
  const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute);
  ranks_->together([&] { results.require_in_range(arguments); });
  results.scatter(exec_, arguments, order);
  energies_.resize(results.vectors());
  for (int vector = 0; vector < results.vectors(); ++vector)
    energies_[vector] = results.energy(vector);
  ranks_->combine(energies_, Ranks::Operation::sum);
  virials_ = sum_.virials();
}

SHIFTLESS_COMPILE_CLASS(SolverBase)

}  // namespace shiftless::detail
