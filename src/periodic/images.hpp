// Applies the lattice forms between all boxes of a periodic cell's grid.
#pragma once

#include "periodic/lattice_sum.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

/// A team takes one strip of rows for one target box. Teams that run in succession share their
/// strips of the matrices, which would not fit in cache whole.
template <class Exec>
struct InteractWithImages {
  using P = PackOf<Exec, double>;
  static constexpr int packs = Shape<Exec>::gpu ? 1 : 2;
  static constexpr int strip_rows = Shape<Exec>::team_size * packs * P::width;

  /// By offset, then strip, then column.
  Span<const double> matrices;
  /// For each mirror, padded to whole strips.
  Span<const double> signs;
  Kokkos::Array<int, 3> offsets{};
  int functions = 0, strips = 0;

  Span<const Box> boxes;
  Range level;
  Root root;
  Span<const double> moments;
  Span<double> forms;
  int stride = 0;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int strip = team.league_rank() / level.size();
    const int target = level.begin + team.league_rank() % level.size();
    if (boxes[target].targets.size() == 0) return;
    const int rows = lesser(functions - strip * strip_rows, int{strip_rows});
    team_for<Exec>(team, divide_up(rows, packs * P::width), [&](int thread) {
      for (int source = level.begin; source < level.end; ++source) {
        if (boxes[source].sources.size() > 0) add(target, source, strip, thread * packs * P::width);
      }
    });
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void add(int target, int source, int strip, int row) const {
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
    const Span<const double> matrix =
        matrices.column(index * strips + strip, Index{strip_rows} * functions);
    const Span<const double> sign = signs.column(mirror, Index{strips} * strip_rows);
    const Span<const double> of_source = moments.column(source, stride);
    P sums[packs];
    SHIFTLESS_UNROLL
    for (int p = 0; p < packs; ++p) sums[p] = 0;
    for (int j = 0; j < functions; ++j) {
      const P moment = of_source[j] * sign[j];
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p)
        sums[p] += P::load(&matrix[j * strip_rows + row + p * P::width]) * moment;
    }
    SHIFTLESS_UNROLL
    for (int p = 0; p < packs; ++p) {
      const int first = strip * strip_rows + row + p * P::width;
      double* form = forms.column(target, stride).part(first, P::width).data();
      (P::load(form) + sums[p] * P::load(&sign[first])).store(form);
    }
  }
};

template <class Exec>
class Images {
  static constexpr int strip_rows = InteractWithImages<Exec>::strip_rows;

 public:
  void upload(const Exec& exec, const LatticeForms& lattice, const SharedBasis& basis,
              double magnitude) {
    const int size = kernel_.functions = basis.size();
    kernel_.strips = divide_up(size, int{strip_rows});
    std::vector<double> values;
    for (const Matrix& form : lattice.forms) {
      for (int first = 0; first < size; first += strip_rows) {
        for (int j = 0; j < size; ++j) {
          for (int i = first; i < first + strip_rows; ++i)
            values.push_back(i < size ? form(i, j) / magnitude : 0);
        }
      }
    }
    kernel_.matrices = forms_.upload(exec, values);
    std::vector<double> signs;
    for (int mirror = 0; mirror < 8; ++mirror) {
      for (int rank = 0; rank < kernel_.strips * strip_rows; ++rank)
        signs.push_back(rank < size ? basis.sign(rank, mirror) : 0);
    }
    kernel_.signs = signs_.upload(exec, signs);
    for (int axis = 0; axis < 3; ++axis) kernel_.offsets[axis] = lattice.offsets[axis];
    constant_ = lattice.constant;
    logarithm_excess_ = lattice.logarithm_excess;
  }

  [[nodiscard]] double constant() const { return constant_; }
  /// The tree takes the logarithm in the caller's units, and the lattice sum in those of the grid.
  [[nodiscard]] double constant_of_neighbours(double length) const {
    return logarithm_excess_ == 0 ? 0 : logarithm_excess_ + std::log(length);
  }

  /// Adds to the grid level's compressed forms, which like the moments are `stride` apart, a
  /// multiple of two packs.
  void interact(const Exec& exec, Span<const Box> boxes, Range level, const Root& root,
                Span<const double> moments, Span<double> forms, int stride) const {
    InteractWithImages<Exec> kernel = kernel_;
    kernel.boxes = boxes;
    kernel.level = level;
    kernel.root = root;
    kernel.moments = moments;
    kernel.forms = forms;
    kernel.stride = stride;
    for_each_team("shiftless::interact::images", exec, Index{kernel.strips} * level.size(), 0,
                  kernel);
  }

 private:
  Buffer<Exec, double> forms_{"shiftless::images::forms"};
  Buffer<Exec, double> signs_{"shiftless::images::signs"};
  InteractWithImages<Exec> kernel_;
  double constant_ = 0, logarithm_excess_ = 0;
};

}  // namespace shiftless::detail
