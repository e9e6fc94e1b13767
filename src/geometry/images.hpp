// Points wrapped into a cell, followed by their images within some distance of it.
#pragma once

#include "geometry/drift.hpp"
#include "support/later.hpp"

namespace shiftless::detail {

/// Of the points' coordinates in the lattice's basis.
template <class Exec>
Bounds bounds_in_basis(const Exec& exec, const Lattice& lattice, const ArrayRef& points);
template <class Exec>
void start_bounds_in_basis(const Exec& exec, const Lattice& lattice, const ArrayRef& points,
                           Bounds& found);

/// The same, unless they nearly fill each period.
template <class Exec>
std::optional<Bounds> bounds_with_gap(const Exec& exec, const Lattice& lattice,
                                      const ArrayRef& points);

template <class Exec>
MovedPoints find_moved(const Exec& exec, const Lattice& lattice, const ArrayRef& points);

template <class Exec>
class Images {
 public:
  /// A distance of zero only wraps. It counts from the whole cell, or from some bounds in its
  /// basis.
  void make(const Exec& exec, const Lattice& lattice, const ArrayRef& points, double distance,
            const std::optional<Bounds>& around = {});

  [[nodiscard]] bool can_follow(const Lattice& lattice, const ArrayRef& points) const {
    return lattice.periodic_axes == lattice_.periodic_axes && points.rows == originals();
  }
  /// Of as many points in a strained cell, each at its image that is nearest to where it was made.
  Displacements measure(const Exec& exec, const Lattice& lattice, const ArrayRef& points);
  /// Makes the measured ones the wrapped points. They keep their images.
  void follow() { followed_ = spare_half(); }
  /// Writes some rows as they are after that, by columns.
  void gather(const Exec& exec, const Lattice& lattice, Span<const int> rows,
              Span<double> coordinates) const;

  [[nodiscard]] const Lattice& made_in() const { return lattice_; }
  [[nodiscard]] ArrayRef wrapped() const {
    const Span<const Place> places = followed_ < 0 ? wrapped_.span() : half(followed_);
    return ArrayRef::by_rows(reinterpret_cast<const double*>(places.data()), places.size(), 3);
  }

  // As they were made, until any are measured.
  [[nodiscard]] ArrayRef all() const { return rows(0, size()); }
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
  /// A tree has its own copy of the rows, so their memory serves two later sets of points.
  [[nodiscard]] Span<Place> half(int which) const {
    return {reinterpret_cast<Place*>(coordinates_.span().data()) + which * originals(),
            originals()};
  }
  [[nodiscard]] int spare_half() const { return followed_ == 0 ? 1 : 0; }

  Lattice lattice_;
  /// Which half has the points, if they have moved.
  int followed_ = -1;
  Later<Exec, Displacements> measured_{"shiftless::images::measured"};
  /// For each given point, how many images it and those before it have.
  Buffer<Exec, Index> ends_{"shiftless::images::ends"};
  Buffer<Exec, Place> wrapped_{"shiftless::images::wrapped"};
  /// For each image, its periods from the point.
  Buffer<Exec, Offset> steps_{"shiftless::images::steps"};
  Buffer<Exec, int> original_of_{"shiftless::images::original_of"};
  Buffer<Exec, double> coordinates_{"shiftless::images::coordinates"};
};

}  // namespace shiftless::detail
