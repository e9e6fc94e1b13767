// A batch's points, and what each of its structures looks like.
#pragma once

#include <vector>

#include "geometry/drift.hpp"
#include "shiftless/structure.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

struct PlacedStructure {
  /// A plan is faster for any that is larger, so only those up to here are looked at.
  static constexpr int most_points = 8192;

  Range rows;
  Lattice lattice;
  /// Of the wrapped points, along x, y and z and in the lattice's basis.
  Bounds bounds{}, in_basis{};
  MovedPoints moved{};

  KOKKOS_INLINE_FUNCTION bool may_be_small() const { return rows.size() <= most_points; }
};

template <class Exec>
class Structures {
 public:
  /// A refusal leaves the last ones in place.
  void set(const Exec& exec, const ArrayRef& points, const std::vector<Structure>& structures);

  /// Not after a lack of memory.
  [[nodiscard]] bool is_set() const { return placed_.size() == given_.size(); }
  [[nodiscard]] int size() const { return static_cast<int>(placed_.size()); }
  [[nodiscard]] const PlacedStructure& operator[](int structure) const {
    return placed_[structure];
  }
  [[nodiscard]] const Cell& cell(int structure) const { return given_[structure].cell; }

  [[nodiscard]] Index rows() const { return points_.size() / 6; }
  [[nodiscard]] ArrayRef given() const {
    return ArrayRef::by_columns(points_.span().data(), rows(), 3);
  }
  /// By columns.
  [[nodiscard]] Span<const double> wrapped() const { return points_.span().column(1, 3 * rows()); }

  // These refuse the first bad entry by its structure.
  void require_usable(const Exec& exec, const char* name, const ArrayRef& input) const;
  void require_in_range(const Exec& exec, const char* name, const ArrayRef& result,
                        bool of_float) const;

 private:
  std::vector<Structure> given_;
  std::vector<PlacedStructure> placed_;
  Buffer<Exec, double> points_{"shiftless::batch::points"};
  Buffer<Exec, PlacedStructure> on_device_{"shiftless::batch::structures"};
};

}  // namespace shiftless::detail
