#include "geometry/lattice.hpp"

#include <algorithm>
#include <vector>

#include "support/errors.hpp"

namespace shiftless {
namespace detail {
namespace {

/// The further digits keep a short vector accurate that is the difference of long ones.
using Vector = std::array<long double, 3>;

long double dot(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Vector plus(const Vector& a, long double factor, const Vector& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}

long double norm(const Vector& a) { return std::sqrt(dot(a, a)); }
Vector unit(const Vector& a) { return {a[0] / norm(a), a[1] / norm(a), a[2] / norm(a)}; }

Vector vector_of(const Cell& cell, int axis) {
  return {cell.vector(axis)[0], cell.vector(axis)[1], cell.vector(axis)[2]};
}

bool is_usable_period(double length) { return length >= 1e-100 && length <= 1e100; }

void require_independent(const Cell& cell) {
  constexpr long double least_sine = 1e-12;
  const auto direction = [&](int axis) { return unit(vector_of(cell, axis)); };
  for (int second = 1; second < 3; ++second) {
    for (int first = 0; first < second; ++first) {
      if (cell.period(first) > 0 && cell.period(second) > 0 &&
          norm(cross(direction(first), direction(second))) < least_sine)
        refuse("the cell is singular: its vectors[", first, "] and vectors[", second,
               "] are parallel");
    }
  }
  if (cell.periodic_axes() == 3 &&
      std::abs(dot(direction(0), cross(direction(1), direction(2)))) < least_sine)
    refuse("the cell is singular: its three vectors lie in one plane");
}

/// Minkowski's reduction: no sum of the others shortens any vector's square by more than `slack`.
void reduce_basis(std::vector<Vector>& basis, double slack) {
  const auto is_shorter = [=](const Vector& a, const Vector& b) {
    return dot(a, a) < (1 - slack) * dot(b, b);
  };
  const auto shorten = [&](Vector& vector, const Vector& step) {
    const Vector other = plus(vector, -std::round(dot(vector, step) / dot(step, step)), step);
    const bool gains = is_shorter(other, vector);
    if (gains) vector = other;
    return gains;
  };
  for (bool changed = true; changed;) {
    // With slack this is no strict order, which std::sort would need.
    for (std::size_t last = 1; last < basis.size(); ++last) {
      for (std::size_t i = last; i > 0 && is_shorter(basis[i], basis[i - 1]); --i)
        std::swap(basis[i], basis[i - 1]);
    }
    changed = basis.size() > 1 && shorten(basis[1], basis[0]);
    if (changed || basis.size() < 3) continue;
    changed = shorten(basis[2], basis[1]) || shorten(basis[2], basis[0]) ||
              shorten(basis[2], plus(basis[0], 1, basis[1])) ||
              shorten(basis[2], plus(basis[0], -1, basis[1]));
  }
}

void add_open_axes(std::vector<Vector>& basis) {
  if (basis.size() == 1) {
    const bool is_along_z = basis[0][0] == 0 && basis[0][1] == 0;
    basis.push_back(is_along_z ? Vector{1, 0, 0} : unit(cross({0, 0, 1}, unit(basis[0]))));
  }
  if (basis.size() == 2) basis.push_back(unit(cross(unit(basis[0]), unit(basis[1]))));
}

double norm_of(const double (&x)[3]) { return std::hypot(std::hypot(x[0], x[1]), x[2]); }

}  // namespace

Lattice::Lattice(const Cell& cell, double slack) : periodic_axes(cell.periodic_axes()) {
  if (periodic_axes == 0) return;
  std::vector<Vector> basis;
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.period(axis) > 0) basis.push_back(vector_of(cell, axis));
  }
  reduce_basis(basis, slack);
  add_open_axes(basis);
  for (int i = 0; i < 3; ++i) {
    const Vector normal = cross(unit(basis[(i + 1) % 3]), unit(basis[(i + 2) % 3]));
    for (int axis = 0; axis < 3; ++axis) {
      vectors[i][axis] = static_cast<double>(basis[i][axis]);
      duals[i][axis] = static_cast<double>(normal[axis] / dot(normal, basis[i]));
    }
    if (i < periodic_axes) filled.low[i] = start, filled.high[i] = start + 1;
  }
}

Lattice Lattice::in_shortest_basis() const {
  if (periodic_axes == 0) return *this;
  std::array<std::array<double, 3>, 3> rows{};
  for (int i = 0; i < periodic_axes; ++i) std::copy_n(vectors[i], 3, rows[i].begin());
  // Rounding must not make two equally short vectors take turns.
  return Lattice(Cell::triclinic(rows, {true, periodic_axes > 1, periodic_axes > 2}), 1e-9);
}

double Lattice::length(int axis) const { return norm_of(vectors[axis]); }

double Lattice::steps_per_length(int axis) const { return norm_of(duals[axis]); }

Bounds Lattice::widened(const Bounds& in_basis, double distance) const {
  if (in_basis.empty()) return in_basis;
  Bounds wider = in_basis;
  for (int axis = 0; axis < 3; ++axis) {
    wider.low[axis] -= distance * steps_per_length(axis);
    wider.high[axis] += distance * steps_per_length(axis);
  }
  return wider;
}

double Lattice::thickness(int axis) const {
  return (filled.high[axis] - filled.low[axis]) / steps_per_length(axis);
}

double Lattice::farthest_gap() const {
  double gap = 0;
  for (int axis = 0; axis < 3; ++axis)
    gap += axis < periodic_axes ? length(axis) / 2 : thickness(axis);
  return gap;
}

double Lattice::volume_in_units_of(double length) const {
  Vector sides[3];
  for (int i = 0; i < 3; ++i) {
    const double per = i < periodic_axes ? length : 1;
    sides[i] = {vectors[i][0] / per, vectors[i][1] / per, vectors[i][2] / per};
  }
  return static_cast<double>(std::abs(dot(sides[0], cross(sides[1], sides[2]))));
}

double Lattice::copies_within(double distance) const {
  double copies = 1;
  for (int axis = 0; axis < periodic_axes; ++axis) copies *= 1 + 2 * distance / thickness(axis);
  return copies;
}

bool Lattice::repeats_along(int axis) const {
  return std::any_of(vectors, vectors + periodic_axes, [&](const auto& vector) {
    return vector[(axis + 1) % 3] == 0 && vector[(axis + 2) % 3] == 0;
  });
}

Bounds Lattice::bounds_within(double distance) const {
  Bounds bounds{{}, {}};
  for (int i = 0; i < 3; ++i) {
    const double margin = i < periodic_axes ? distance / thickness(i) : 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double first = (filled.low[i] - margin) * vectors[i][axis];
      const double last = (filled.high[i] + margin) * vectors[i][axis];
      const double rounding = 8 * DBL_EPSILON * std::max(std::abs(first), std::abs(last));
      bounds.low[axis] += std::min(first, last) - rounding;
      bounds.high[axis] += std::max(first, last) + rounding;
    }
  }
  return bounds;
}

}  // namespace detail

Cell Cell::orthorhombic(const std::array<double, 3>& lengths, const std::array<bool, 3>& periodic) {
  Cell cell;
  for (int axis = 0; axis < 3; ++axis) {
    if (!periodic[axis]) continue;
    if (!detail::is_usable_period(lengths[axis])) {
      detail::refuse("the cell's lengths[", axis, "] is ", lengths[axis],
                     ", but a period must lie between 1e-100 and 1e100");
    }
    cell.vectors_[axis][axis] = lengths[axis];
  }
  return cell;
}

Cell Cell::triclinic(const std::array<std::array<double, 3>, 3>& vectors,
                     const std::array<bool, 3>& periodic) {
  Cell cell;
  for (int axis = 0; axis < 3; ++axis) {
    if (!periodic[axis]) continue;
    cell.vectors_[axis] = vectors[axis];
    if (!detail::is_usable_period(cell.period(axis))) {
      detail::refuse("the cell's vectors[", axis, "] has the length ", cell.period(axis),
                     ", but a period must lie between 1e-100 and 1e100");
    }
  }
  detail::require_independent(cell);
  return cell;
}

}  // namespace shiftless
