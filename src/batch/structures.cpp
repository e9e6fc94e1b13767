#include "batch/structures.hpp"

#include "solver/checks.hpp"
#include "support/first_bad.hpp"

namespace shiftless::detail {
namespace {

template <class Error>
void refuse_by_structure(const FirstBad& bad, const char* name,
                         const std::vector<Structure>& structures) {
  if (bad.place == FirstBad::nowhere) return;
  Index row = bad.place / 3;
  int structure = 0;
  for (; row >= structures[structure].size; ++structure) row -= structures[structure].size;
  refuse<Error>("structure ", structure, ": an entry of ", name, " for its point ", row, " is ",
                std::isnan(bad.value) ? "NaN" : text(bad.value, ", which is out of range"));
}

std::vector<PlacedStructure> place(const std::vector<Structure>& structures, Index rows) {
  std::vector<PlacedStructure> placed;
  placed.reserve(structures.size());
  Index first = 0;
  for (const auto& [size, cell] : structures) {
    if (size < 0 || size > rows - first)
      refuse("structure ", placed.size(), ": its size is ", size, ", but ", rows - first,
             " points are left");
    placed.push_back({{static_cast<int>(first), static_cast<int>(first + size)}, Lattice(cell)});
    first += size;
  }
  if (first != rows) refuse("the structures have ", first, " points, but there are ", rows);
  return placed;
}

template <class Exec>
void copy_and_wrap(const Exec& exec, const ArrayRef& points, Span<PlacedStructure> structures,
                   Span<double> columns) {
  for_each(
      "shiftless::batch::copy_points", exec, 0, points.rows, KOKKOS_LAMBDA(Index i) {
        for (int axis = 0; axis < 3; ++axis) columns[axis * points.rows + i] = points(i, 0, axis);
      });
  for_each(
      "shiftless::batch::wrap", exec, 0, structures.size(), KOKKOS_LAMBDA(Index structure) {
        PlacedStructure own = structures[structure];
        for (int i = own.rows.begin; i < own.rows.end && own.may_be_small(); ++i) {
          const double given[3] = {points(i, 0, 0), points(i, 0, 1), points(i, 0, 2)};
          double x[3] = {given[0], given[1], given[2]};
          own.lattice.wrap(x);
          if (x[0] != given[0] || x[1] != given[1] || x[2] != given[2])
            own.moved.join({Coincidence::size_of(given), Coincidence::size_of(x)});
          Bounds in_basis;
          for (int axis = 0; axis < 3; ++axis) {
            columns[(3 + axis) * points.rows + i] = x[axis];
            in_basis.low[axis] = in_basis.high[axis] = own.lattice.coordinate(axis, x);
          }
          own.bounds.join({{x[0], x[1], x[2]}, {x[0], x[1], x[2]}});
          own.in_basis.join(in_basis);
        }
        structures[structure] = own;
      });
}

template <class Exec>
FirstBad find_bad_row(const Exec& exec, const ArrayRef& array, double limit) {
  const auto body = KOKKOS_LAMBDA(Index row, FirstBad & bad) {
    for (Index column = 0; column < array.columns; ++column) {
      for (Index axis = 0; axis < array.axes; ++axis) {
        for (Index part = 0; part < array.parts; ++part)
          bad.check(array(row, column, axis, part), row, 0, limit);
      }
    }
  };
  return reduce<FirstBad>("shiftless::batch::check", exec, 0, array.rows, body);
}

}  // namespace

template <class Exec>
void Structures<Exec>::set(const Exec& exec, const ArrayRef& points,
                           const std::vector<Structure>& structures) {
  check_point_extents("points", points, 3);
  std::vector<PlacedStructure> placed = place(structures, points.rows);
  refuse_by_structure<std::invalid_argument>(find_bad_row(exec, points, greatest_coordinate),
                                             "the positions", structures);
  given_ = structures;
  placed_.clear();
  copy_and_wrap(exec, points, on_device_.upload(exec, placed),
                points_.resize(exec, 6 * points.rows));
  placed_ = download<PlacedStructure>(exec, on_device_.span());
  for (PlacedStructure& own : placed_) {
    if (own.lattice.periodic_axes == 0) continue;
    own.lattice.fill_open_axes(own.in_basis);
    own.lattice.coincidence = own.moved.coincidence_in(own.lattice);
  }
}

template <class Exec>
void Structures<Exec>::require_usable(const Exec& exec, const char* name,
                                      const ArrayRef& input) const {
  refuse_by_structure<std::invalid_argument>(find_bad_row(exec, input, DBL_MAX), name, given_);
}

template <class Exec>
void Structures<Exec>::require_in_range(const Exec& exec, const char* name, const ArrayRef& result,
                                        bool of_float) const {
  refuse_by_structure<std::overflow_error>(find_bad_row(exec, result, of_float ? FLT_MAX : DBL_MAX),
                                           name, given_);
}

SHIFTLESS_COMPILE_CLASS(Structures)

}  // namespace shiftless::detail
