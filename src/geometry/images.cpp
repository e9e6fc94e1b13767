#include "geometry/images.hpp"

#include <climits>

namespace shiftless::detail {

/// The steps along each lattice vector that leave a point near a part of the cell.
struct NearbyCopies {
  Lattice lattice;
  /// In periods: how far they may be below the cell, and above it.
  double below[3]{}, above[3]{};
  bool repeats[3]{};

  struct OfPoint {
    int first[3], count[3];

    KOKKOS_FORCEINLINE_FUNCTION Index images() const {
      return Index{count[0]} * count[1] * count[2] - 1;
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION OfPoint operator()(const Place& wrapped) const {
    OfPoint copies{{}, {1, 1, 1}};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (!repeats[axis]) continue;
      const double given = lattice.coordinate(axis, wrapped.along) - lattice.filled.low[axis];
      const double within = lesser(greater(given, 0.0), 1.0);
      copies.first[axis] = -static_cast<int>(greater(below[axis] + within, 0.0));
      copies.count[axis] =
          static_cast<int>(greater(above[axis] + (1 - within), 0.0)) - copies.first[axis] + 1;
    }
    return copies;
  }
};

struct PlaceCopies {
  NearbyCopies nearby;
  Span<const Place> wrapped;
  Span<const Index> ends;
  Span<Offset> steps;
  Span<int> original_of;
  Span<double> coordinates;

  KOKKOS_INLINE_FUNCTION void operator()(Index point) const {
    place(point, point, wrapped[point].along);
    Index row = ends.size() + (point > 0 ? ends[point - 1] : 0);
    if (row == ends.size() + ends[point]) return;
    const NearbyCopies::OfPoint copies = nearby(wrapped[point]);
    for (int k = copies.first[2]; k < copies.first[2] + copies.count[2]; ++k) {
      for (int j = copies.first[1]; j < copies.first[1] + copies.count[1]; ++j) {
        for (int i = copies.first[0]; i < copies.first[0] + copies.count[0]; ++i) {
          if (i == 0 && j == 0 && k == 0) continue;
          Place image = wrapped[point];
          nearby.lattice.move(image.along, {1.0 * i, 1.0 * j, 1.0 * k});
          steps[row - ends.size()] = {i, j, k};
          place(row++, point, image.along);
        }
      }
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void place(Index row, Index point, const double (&x)[3]) const {
    original_of[row] = static_cast<int>(point);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) coordinates[axis * original_of.size() + row] = x[axis];
  }
};

struct MeasurePoints {
  Lattice lattice;
  Strain strain;
  GivenPoints given;
  Span<const Place> made;
  Span<Place> measured;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index point, Displacements& all) const {
    const double x[3] = {given(point, 0), given(point, 1), given(point, 2)};
    const auto& [a, b, c] = made[point].along;
    double expected[3];
    double back[3];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double(&row)[3] = strain.matrix[axis];
      expected[axis] = made[point].along[axis] + (row[0] * a + row[1] * b + row[2] * c);
      back[axis] = expected[axis] - x[axis];
    }
    double steps[3];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i)
      steps[i] = i < lattice.periodic_axes ? std::rint(lattice.coordinate(i, back)) : 0;
    Place place{{x[0], x[1], x[2]}};
    lattice.move(place.along, steps);
    measured[point] = place;
    const double squared = square(place.along[0] - expected[0]) +
                           square(place.along[1] - expected[1]) +
                           square(place.along[2] - expected[2]);
    // What has overflowed is far, too.
    all.greatest_squared = greater(all.greatest_squared, squared < HUGE_VAL ? squared : HUGE_VAL);
    if (steps[0] != 0 || steps[1] != 0 || steps[2] != 0)
      all.wrapped.join({Coincidence::size_of(x), Coincidence::size_of(place.along)});
  }
};

struct BoundInBasis {
  Lattice lattice;
  GivenPoints given;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, Bounds& all) const {
    double x[3] = {given(i, 0), given(i, 1), given(i, 2)};
    lattice.wrap(x);
    const double u = lattice.coordinate(0, x);
    const double v = lattice.coordinate(1, x);
    const double w = lattice.coordinate(2, x);
    all.join({{u, v, w}, {u, v, w}});
  }
};

template <class Exec>
Bounds bounds_in_basis(const Exec& exec, const Lattice& lattice, const ArrayRef& points) {
  return reduce<Bounds>("shiftless::images::bounds", exec, 0, points.rows,
                        BoundInBasis{lattice, {points}});
}

template <class Exec>
std::optional<Bounds> bounds_with_gap(const Exec& exec, const Lattice& lattice,
                                      const ArrayRef& points) {
  // A few points mostly show that there is none.
  constexpr Index few = 1024;
  const auto step = greater<Index>(points.rows / few, 1);
  ArrayRef some = points;
  some.rows /= step;
  some.row_stride *= step;
  const Bounds bounds = bounds_in_basis(exec, lattice, some);
  for (int axis = 0; axis < lattice.periodic_axes; ++axis) {
    if (bounds.high[axis] - bounds.low[axis] < Lattice::nearly_full)
      return step == 1 ? bounds : bounds_in_basis(exec, lattice, points);
  }
  return {};
}

template <class Exec>
void start_bounds_in_basis(const Exec& exec, const Lattice& lattice, const ArrayRef& points,
                           Bounds& found) {
  start_reduce("shiftless::images::bounds", exec, 0, points.rows, BoundInBasis{lattice, {points}},
               found);
}

Coincidence MovedPoints::coincidence_in(const Lattice& lattice) const {
  double period = 0;
  double exact_within = least;
  for (int axis = 0; axis < lattice.periodic_axes; ++axis) {
    period = greater(period, lattice.length(axis));
    // Images lie outside the cell, and so further from zero than this along some axis.
    exact_within = lesser(exact_within, -Lattice::start / 2 * lattice.thickness(axis));
  }
  // The caller, the wrap and an image each add up to three multiples of vectors. A stray point far
  // beyond the most periods must not make one place of the others.
  constexpr double roundings = 8, most_periods = 1e6;
  return {roundings * DBL_EPSILON * lesser(greatest + period, most_periods * period), exact_within};
}

template <class Exec>
MovedPoints find_moved(const Exec& exec, const Lattice& lattice, const ArrayRef& points) {
  const GivenPoints given{points};
  const auto body = KOKKOS_LAMBDA(Index i, MovedPoints & all) {
    const double x[3] = {given(i, 0), given(i, 1), given(i, 2)};
    double y[3] = {x[0], x[1], x[2]};
    lattice.wrap(y);
    const int moved = int{x[0] != y[0]} | int{x[1] != y[1]} | int{x[2] != y[2]};
    all.join(
        {moved * Coincidence::size_of(x), greater(Coincidence::size_of(y), (1 - moved) * DBL_MAX)});
  };
  return reduce<MovedPoints>("shiftless::images::moved", exec, 0, points.rows, body);
}

template <class Exec>
void Images<Exec>::make(const Exec& exec, const Lattice& lattice, const ArrayRef& points,
                        double distance, const std::optional<Bounds>& around) {
  lattice_ = lattice;
  followed_ = -1;
  NearbyCopies nearby{lattice};
  for (int axis = 0; axis < lattice.periodic_axes && distance > 0; ++axis) {
    const double margin = distance / lattice.thickness(axis);
    const auto in_cell = [&](double x) {
      return std::clamp(x - lattice.filled.low[axis], 0.0, 1.0);
    };
    const bool has_gap = around && around->high[axis] - around->low[axis] < Lattice::nearly_full;
    nearby.below[axis] = margin - (has_gap ? in_cell(around->low[axis]) : 0);
    nearby.above[axis] = margin - (has_gap ? 1 - in_cell(around->high[axis]) : 0);
    nearby.repeats[axis] = true;
  }
  const Span<Index> ends = ends_.resize(exec, points.rows);
  const Span<Place> wrapped = wrapped_.resize(exec, points.rows);
  const GivenPoints given{points};
  for_each(
      "shiftless::images::count", exec, 0, points.rows, KOKKOS_LAMBDA(Index i) {
        Place place{{given(i, 0), given(i, 1), given(i, 2)}};
        nearby.lattice.wrap(place.along);
        wrapped[i] = place;
        ends[i] = nearby(place).images();
      });
  const Index size = points.rows + scan(
                                       "shiftless::images::ends", exec, 0, points.rows,
                                       KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
                                         sum += ends[i];
                                         if (final) ends[i] = sum;
                                       });
  if (size >= INT_MAX)
    refuse<std::length_error>("the points and their nearest images would be ", size, " in all");
  for_each("shiftless::images::place", exec, 0, points.rows,
           PlaceCopies{nearby, wrapped, ends, steps_.resize(exec, size - points.rows),
                       original_of_.resize(exec, size), coordinates_.resize(exec, 3 * size)});
}

template <class Exec>
Displacements Images<Exec>::measure(const Exec& exec, const Lattice& lattice,
                                    const ArrayRef& points) {
  coordinates_.resize(exec, 6 * originals());
  start_reduce(
      "shiftless::images::measure", exec, 0, points.rows,
      MeasurePoints{
          lattice, Strain(lattice_, lattice), {points}, wrapped_.span(), half(spare_half())},
      measured_.expect(exec)[0]);
  return measured_.get()[0];
}

template <class Exec>
void Images<Exec>::gather(const Exec& exec, const Lattice& lattice, Span<const int> rows,
                          Span<double> coordinates) const {
  const Span<const Place> points = half(followed_);
  const Span<const Offset> steps = steps_.span();
  const Span<const int> original_of = original_of_.span();
  for_each(
      "shiftless::images::gather", exec, 0, rows.size(), KOKKOS_LAMBDA(Index i) {
        const Index image = rows[i] - points.size();
        Place place = points[image < 0 ? rows[i] : original_of[rows[i]]];
        if (image >= 0) {
          const auto [a, b, c] = steps[image];
          lattice.move(place.along, {1.0 * a, 1.0 * b, 1.0 * c});
        }
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis)
          coordinates[axis * rows.size() + i] = place.along[axis];
      });
}

template <class Exec>
void Images<Exec>::fold(const Exec& exec, Span<const double> at_all, int record,
                        Span<double> sums) const {
  const Span<const Index> ends = ends_.span();
  const Index rows = size();
  for_each(
      "shiftless::images::fold", exec, 0, sums.size() / record, KOKKOS_LAMBDA(Index i) {
        const Index point = i % ends.size();
        const Span<const double> values = at_all.column(i / ends.size(), rows * record);
        for (int k = 0; k < record; ++k) {
          double sum = values[point * record + k];
          for (Index image = point > 0 ? ends[point - 1] : 0; image < ends[point]; ++image)
            sum += values[(ends.size() + image) * record + k];
          sums[i * record + k] += sum;
        }
      });
}

SHIFTLESS_COMPILE_CLASS(Images)
SHIFTLESS_COMPILE_FUNCTION(bounds_in_basis)
SHIFTLESS_COMPILE_FUNCTION(start_bounds_in_basis)
SHIFTLESS_COMPILE_FUNCTION(bounds_with_gap)
SHIFTLESS_COMPILE_FUNCTION(find_moved)

}  // namespace shiftless::detail
