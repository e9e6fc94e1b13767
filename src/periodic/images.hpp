// Applies the lattice forms between all boxes of a periodic cell's grid.
#pragma once

#include "buffer.hpp"
#include "periodic/lattice_sum.hpp"

namespace shiftless::detail {

template <class Exec>
class Images {
 public:
  void upload(const Exec& exec, const LatticeForms& lattice, const SharedBasis& basis,
              double magnitude) {
    std::vector<double> values;
    for (const Matrix& form : lattice.forms) {
      for (const double x : form.values()) values.push_back(x / magnitude);
    }
    forms_.upload(exec, values);
    std::vector<double> signs;
    for (int mirror = 0; mirror < 8; ++mirror) {
      for (int rank = 0; rank < basis.size(); ++rank) signs.push_back(basis.sign(rank, mirror));
    }
    signs_.upload(exec, signs);
    for (int axis = 0; axis < 3; ++axis) offsets_[axis] = lattice.offsets[axis];
    functions_ = basis.size();
    constant_ = lattice.constant;
    logarithm_excess_ = lattice.logarithm_excess;
  }

  [[nodiscard]] double constant() const { return constant_; }
  /// The tree takes the logarithm in the caller's units, and the lattice sum in those of the grid.
  [[nodiscard]] double constant_of_neighbours(double length) const {
    return logarithm_excess_ == 0 ? 0 : logarithm_excess_ + std::log(length);
  }

  /// Adds to the grid level's compressed forms, which like the vectors are `stride` apart.
  void interact(const Exec& exec, Span<const Box> boxes, Range level, const Root& root,
                Span<const double> vectors, Span<double> forms, int stride) const {
    const Span<const double> matrices = forms_.span();
    const Span<const double> signs = signs_.span();
    const Kokkos::Array<int, 3> offsets = offsets_;
    const int size = functions_;
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      const int target = level.begin + team.league_rank();
      const Span<double> form = forms.column(target, stride);
      for (int source = level.begin; source < level.end && boxes[target].targets.size() > 0;
           ++source) {
        if (boxes[source].sources.size() == 0) continue;
        int index = 0;
        int mirror = 0;
        SHIFTLESS_UNROLL
        for (int axis = 2; axis >= 0; --axis) {
          const int count = root.grid[axis];
          int offset = boxes[source].position[axis] - boxes[target].position[axis];
          if (root.period[axis] > 0) {
            offset = (offset + count) % count;
            if (2 * offset > count) offset -= count;
          }
          mirror = 2 * mirror + int{offset < 0};
          index = index * offsets[axis] + greater(offset, -offset);
        }
        const Span<const double> matrix = matrices.column(index, Index{size} * size);
        const Span<const double> sign = signs.column(mirror, size);
        for (int j = 0; j < size; ++j) {
          const double moment = vectors[Index{source} * stride + j] * sign[j];
          const Span<const double> column = matrix.column(j, size);
          team_for<Exec>(team, size, [&](int i) { form[i] += sign[i] * column[i] * moment; });
        }
      }
    };
    for_each_team("shiftless::interact::images", exec, level.size(), 0, body);
  }

 private:
  Buffer<Exec, double> forms_{"shiftless::images::forms"};
  Buffer<Exec, double> signs_{"shiftless::images::signs"};
  Kokkos::Array<int, 3> offsets_{};
  int functions_ = 0;
  double constant_ = 0, logarithm_excess_ = 0;
};

}  // namespace shiftless::detail
