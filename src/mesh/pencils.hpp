// How ranks share a mesh while it is transformed. For each axis in turn, each has a brick of whole
// lines along it: a pencil.
#pragma once

#include <array>

#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

struct Brick {
  int first[3]{}, size[3]{};

  [[nodiscard]] Index nodes() const { return Index{size[0]} * size[1] * size[2]; }
  bool operator==(const Brick& other) const {
    return std::equal(first, first + 3, other.first) && std::equal(size, size + 3, other.size);
  }
};

/// The ranks stand in columns, which share out x and then y, and in rows, which share out y and
/// then z. With a single column, the pencils along y and x are the same slabs.
class Pencils {
 public:
  /// Whole packs of any processor.
  static constexpr int unit_along_x = 32, unit_along_y = 16;

  /// Only so many `planes` of waves along z are kept.
  Pencils(const std::array<int, 3>& nodes, int planes, int ranks) : nodes_(nodes), planes_(planes) {
    // One more exchange costs more than if half of the ranks are idle.
    rows_ = lesser(planes, ranks <= 2 * planes ? ranks : static_cast<int>(std::sqrt(ranks)));
    columns_ = ranks <= 2 * planes ? 1 : lesser(ranks / rows_, divide_up(nodes[0], unit_along_x));
    rows_ = lesser(planes, ranks / columns_);
  }

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }

  /// Of nodes.
  [[nodiscard]] Brick along_z(int rank) const {
    Brick brick = of_waves(2, rank);
    if (brick.nodes() > 0) brick.size[2] = nodes_[2];
    brick.size[0] = lesser(brick.size[0], nodes_[0] - brick.first[0]);
    return brick;
  }

  /// With whole units along x.
  [[nodiscard]] Brick of_waves(int axis, int rank) const {
    if (rank >= rows_ * columns_) return {};
    Brick brick{{}, {round_up(nodes_[0], unit_along_x), nodes_[1], planes_}};
    const auto share = [&](int along, int part, int parts, int unit) {
      const int units = divide_up(brick.size[along], unit);
      const auto start = [&](Index i) {
        return lesser(static_cast<int>(units * i / parts) * unit, brick.size[along]);
      };
      brick.first[along] = start(part);
      brick.size[along] = start(part + 1) - brick.first[along];
    };
    share(axis == 0 ? 1 : 0, rank % columns_, columns_, axis == 0 ? unit_along_y : unit_along_x);
    share(axis == 2 ? 1 : 2, rank / columns_, rows_, 1);
    return brick.nodes() > 0 ? brick : Brick{};
  }

 private:
  std::array<int, 3> nodes_;
  int planes_, rows_ = 1, columns_ = 1;
};

}  // namespace shiftless::detail
