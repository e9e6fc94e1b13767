#include "solver/checks.hpp"

#include <climits>

#include "operators/box_kernel.hpp"
#include "support/errors.hpp"
#include "support/processor.hpp"

namespace shiftless::detail {
namespace {

/// Zero leaves the choice to the plan.
void check_choice(const char* name, int value, int least, int most) {
  if (value != 0) require_between(name, value, least, most);
}

/// Strengths may be real where results have to be complex.
void check_extents(const char* name, const ArrayRef& array, Index rows, const char* rows_of,
                   Index vectors, Index axes, Index least_parts = 1, Index most_parts = 1) {
  if (!array.present) return;
  if (array.parts < least_parts) refuse(name, " is real, but the kernel is complex");
  if (array.parts > most_parts) refuse(name, " is complex, but the kernel is real");
  if (array.rows != rows)
    refuse(name, " has ", array.rows, " rows, but there are ", rows, " ", rows_of);
  if (array.axes != axes) {
    refuse(name, " has ", array.axes, " components, but the kernel has ", axes, " dimensions");
  }
  if (array.columns != vectors) {
    refuse(name, " holds ", array.columns, " vectors, but the sources have ", vectors);
  }
  if (array.data == nullptr && rows * vectors > 0)
    refuse(name, " is null, but should have entries");
}

void check_flow(const Arguments& arguments, Index sources, Index targets, Index vectors) {
  if (!arguments.forces.present && !arguments.stresslets.present)
    refuse("pass forces, stresslets or both");
  if (arguments.stresslets.present != arguments.normals.present)
    refuse("stresslets and normals must come together");
  check_extents("forces", arguments.forces, sources, "sources", vectors, 3);
  check_extents("stresslets", arguments.stresslets, sources, "sources", vectors, 3);
  // All vectors may share them.
  check_extents("normals", arguments.normals, sources, "sources",
                arguments.normals.columns == 1 ? 1 : vectors, 3);
  check_extents("pressure", arguments.pressure, targets, "targets", vectors, 1);
  check_extents("velocity", arguments.velocity, targets, "targets", vectors, 3);
}

}  // namespace

void require_between(const char* name, int value, int least, int most) {
  if (value < least || value > most)
    refuse(name, " is ", value, ", but must be between ", least, " and ", most);
}

void check_options(const Options& options) {
  require_processor();
  if (!(options.tolerance >= tightest_tolerance && options.tolerance < 1)) {
    refuse("tolerance is ", options.tolerance, ", but must be at least ", tightest_tolerance,
           ", the tightest that can be reached, and below 1");
  }
  check_choice("order", options.order, 2, max_order);
  check_choice("span", options.span, 1, 10);
  check_choice("leaf_size", options.leaf_size, 1, INT_MAX);
  check_choice("depth", options.depth, 1, greatest_uniform_depth);
  if (options.depth > 0 && options.leaf_size > 0) refuse("set depth or leaf_size, not both");
  if (options.self_check < SelfCheck::as_needed || options.self_check > SelfCheck::never) {
    refuse("self_check is none of the values of SelfCheck");
  }
  if (options.precision != Precision::mixed && options.precision != Precision::all_double)
    refuse("precision is neither mixed nor double");
}

void check_cell(const Cell& cell, const KernelTraits& kernel, const Options& options) {
  if (cell.periodic_axes() == 0) return;
  if (kernel.periodic == KernelTraits::Periodic::unsupported) {
    refuse("cell is periodic, which Helmholtz's, Stokes's and your own kernels do not support");
  }
  if (kernel.dimension == 2 && cell.period(2) > 0) {
    refuse("cell is periodic along z, but the kernel has 2 dimensions");
  }
  if (kernel.dimension == 2 && (cell.vector(0)[2] != 0 || cell.vector(1)[2] != 0))
    refuse("the cell's vectors have parts along z, but the kernel has 2 dimensions");
  if (options.depth > 0) refuse("cell is periodic, but a uniform depth is for open space only");
}

void check_point_extents(const char* name, const ArrayRef& points, int dimension) {
  if (points.rows >= INT_MAX)
    refuse(name, " has ", points.rows, " rows; a plan takes fewer than ", INT_MAX);
  // A View that was never given extents is an empty set, too.
  if (points.rows > 0) check_extents(name, points, points.rows, "points", 1, dimension);
}

void check_arguments(const Arguments& arguments, Index sources, Index targets,
                     const KernelTraits& kernel) {
  if (arguments.is_flow() != (kernel.quantity == Quantity::flow))
    refuse(arguments.is_flow() ? "a flow needs the Stokes kernel"
                               : "the Stokes kernel gives flows only: call evaluate_flow");
  const Index vectors = arguments.vectors();
  if (arguments.is_flow()) return check_flow(arguments, sources, targets, vectors);
  const int dimension = kernel.dimension;
  const int parts = kernel.quantity == Quantity::complex ? 2 : 1;
  check_extents("charges", arguments.charges, sources, "sources", vectors, 1, 1, parts);
  check_extents("dipoles", arguments.dipoles, sources, "sources", vectors, dimension, 1, parts);
  check_extents("potential", arguments.potential, targets, "targets", vectors, 1, parts, parts);
  check_extents("gradient", arguments.gradient, targets, "targets", vectors, dimension, parts,
                parts);
  const auto check_tensors = [&](const char* name, const ArrayRef& tensors) {
    if (tensors.present && tensors.parts != tensors.axes)
      refuse(name, " is ", tensors.axes, " x ", tensors.parts,
             " at each target, but must be square");
    check_extents(name, tensors, targets, "targets", vectors, dimension, dimension, dimension);
  };
  if (arguments.hessian.present && parts > 1) refuse("a Hessian needs a real kernel");
  check_tensors("hessian", arguments.hessian);
  check_tensors("virial_shares", arguments.virial_shares);
  if (arguments.virial_shares.present && (arguments.dipoles.present || !kernel.radial))
    refuse("the shares of the virial need a radial kernel, and charges without dipoles");
}

void check_softening_in_cell(const PointSummary& points, const KernelTraits& kernel) {
  const double period = points.lattice.length(0);
  const double softening = greater(points.softening.greatest, kernel.epsilon());
  if (points.in_cell() && softening > period)
    refuse("a softening is ", softening, ", but must not exceed the shortest period, ", period);
}

void check_for_virial(const KernelTraits& kernel, bool targets_are_sources) {
  if (kernel.quantity != Quantity::real) refuse("the virial needs a real scalar kernel");
  if (!targets_are_sources) refuse("the virial needs the targets to be the sources");
  if (!kernel.mirror_symmetric)
    refuse("the virial needs a kernel that is radial or mirror_symmetric");
}

void check_vector(int vector, std::size_t vectors) {
  if (vector < 0 || vector >= static_cast<int>(vectors))
    refuse("vector is ", vector, ", but the latest evaluation had ", vectors);
}

}  // namespace shiftless::detail
