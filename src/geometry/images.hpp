// Points wrapped into a cell, followed by their images within some distance of it.
#pragma once

#include <cfloat>

#include "geometry/lattice.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

/// Of the points' coordinates in the lattice's basis.
template <class Exec>
Bounds bounds_in_basis(const Exec& exec, const Lattice& lattice, const ArrayRef& points);

/// The points that wrapping moves.
struct MovedPoints {
  /// The sizes of the greatest before, and of the least after.
  double greatest = 0, least = DBL_MAX;

  KOKKOS_INLINE_FUNCTION void join(const MovedPoints& other) {
    *this = {greater(greatest, other.greatest), lesser(least, other.least)};
  }
  [[nodiscard]] Coincidence coincidence_in(const Lattice& lattice) const;
};

template <class Exec>
MovedPoints find_moved(const Exec& exec, const Lattice& lattice, const ArrayRef& points);

template <class Exec>
class Images {
 public:
  /// A distance of zero only wraps.
  void make(const Exec& exec, const Lattice& lattice, const ArrayRef& points, double distance);

  [[nodiscard]] ArrayRef all() const { return rows(0, size()); }
  [[nodiscard]] ArrayRef wrapped() const { return rows(0, originals()); }
  [[nodiscard]] ArrayRef images() const { return rows(originals(), size() - originals()); }
  [[nodiscard]] Points points() const {
    const Span<const double> x = coordinates_.span();
    return {{x.column(0, size()), x.column(1, size()), x.column(2, size())}};
  }

  /// For each row, the point that it is, or is an image of.
  [[nodiscard]] Span<const int> original_of() const { return original_of_.span(); }

  /// Adds the records at all rows to those of the given points, for several vectors of them.
  void fold(const Exec& exec, Span<const double> at_all, int record, Span<double> sums) const;

 private:
  [[nodiscard]] Index originals() const { return ends_.size(); }
  [[nodiscard]] Index size() const { return original_of_.size(); }
  [[nodiscard]] ArrayRef rows(Index first, Index count) const {
    ArrayRef array = ArrayRef::by_columns(coordinates_.span().data() + first, size(), 3);
    array.rows = count;
    return array;
  }

  /// For each given point, how many images it and those before it have.
  Buffer<Exec, Index> ends_{"shiftless::images::ends"};
  Buffer<Exec, Place> wrapped_{"shiftless::images::wrapped"};
  Buffer<Exec, int> original_of_{"shiftless::images::original_of"};
  Buffer<Exec, double> coordinates_{"shiftless::images::coordinates"};
};

}  // namespace shiftless::detail
