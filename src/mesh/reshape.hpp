// Moves a periodic array of three dimensions between two ways of sharing it out in bricks.
#pragma once

#include "mesh/pencils.hpp"
#include "support/exchange.hpp"

namespace shiftless::detail {

/// One rank's brick in memory. x runs fastest.
template <class Real>
struct BrickValues {
  Span<Real> values;
  Index row = 0, plane = 0;
};

/// A part of a rank's brick, counted from its corner, and where that is in the messages.
struct Piece {
  Brick brick;
  Index first_packed;
};

enum class Copy { pack, unpack, add };

/// A team takes some rows of one plane through all pieces in turn, so sums keep their order.
template <class Exec, class Real>
struct CopyPieces {
  static constexpr int rows_of_team = Shape<Exec>::gpu ? 2 : 64;

  Copy copy;
  Span<const Piece> pieces;
  BrickValues<Real> own;
  Span<Real> packed;
  int teams_of_plane;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int z = team.league_rank() / teams_of_plane;
    const int first_row = team.league_rank() % teams_of_plane * rows_of_team;
    for (Index i = 0; i < pieces.size(); ++i) {
      const auto& [first, size] = pieces[i].brick;
      if (z < first[2] || z >= first[2] + size[2]) continue;
      const int end = lesser(first_row + rows_of_team, first[1] + size[1]);
      for (int y = greater(first_row, first[1]); y < end; ++y) {
        const Index line = Index{z - first[2]} * size[1] + (y - first[1]);
        copy_line(team, size[0],
                  own.values.part(z * own.plane + y * own.row + first[0], size[0]).data(),
                  packed.part(pieces[i].first_packed + line * size[0], size[0]).data());
      }
      barrier<Exec>(team);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void copy_line(const Team<Exec>& team, int count,
                                             Real* __restrict__ nodes,
                                             Real* __restrict__ message) const {
    if (copy == Copy::pack) team_for<Exec>(team, count, [&](int x) { message[x] = nodes[x]; });
    if (copy == Copy::unpack) team_for<Exec>(team, count, [&](int x) { nodes[x] = message[x]; });
    if (copy == Copy::add) team_for<Exec>(team, count, [&](int x) { nodes[x] += message[x]; });
  }
};

template <class Exec, class Real>
class Reshape {
 public:
  using BrickOf = std::function<Brick(int rank)>;

  Reshape(const Exec& exec, const Ranks& ranks) : exec_(exec), exchange_(exec, ranks) {}

  /// The bricks that it comes `from` may overlap, and reach past a period.
  void plan(const BrickOf& from, const BrickOf& to, const std::array<int, 3>& periods) {
    const Ranks& ranks = exchange_.ranks();
    std::vector<Piece> pieces[2];
    for (int side = 0; side < 2; ++side) {
      Side& own = sides_[side];
      own.brick = (side == 0 ? from : to)(ranks.rank());
      own.counts.assign(ranks.size(), 0);
      Index packed = 0;
      for (int other = 0; other < ranks.size(); ++other) {
        const Index before = packed;
        for_each_overlap(side == 0 ? own.brick : from(other), side == 0 ? to(other) : own.brick,
                         periods, [&](const Brick& in_from, const Brick& in_to) {
                           pieces[side].push_back({side == 0 ? in_from : in_to, packed});
                           packed += in_from.nodes();
                         });
        own.counts[other] = packed - before;
      }
      own.pieces.upload(exec_, pieces[side]);
      own.packed.resize(exec_, packed);
    }
  }

  /// Its end follows. Collective.
  void start_forward(const BrickValues<Real>& from) { send(sides_[0], from, sides_[1]); }
  /// With `Copy::unpack` or `Copy::add`.
  void end_forward(const BrickValues<Real>& to, Copy copy) { receive(sides_[1], to, copy); }
  void backward(const BrickValues<Real>& from, const BrickValues<Real>& to) {
    send(sides_[1], to, sides_[0]);
    receive(sides_[0], from, Copy::unpack);
  }

 private:
  struct Side {
    Brick brick;
    std::vector<Index> counts;
    Buffer<Exec, Piece> pieces{"shiftless::mesh::pieces"};
    Buffer<Exec, Real> packed{"shiftless::mesh::packed"};
  };

  /// Calls visit(a common part as `from` counts it, the same as `to` does).
  template <class Visit>
  static void for_each_overlap(const Brick& from, const Brick& to,
                               const std::array<int, 3>& periods, const Visit& visit, int axis = 2,
                               Brick in_from = {}, Brick in_to = {}) {
    if (axis < 0) return visit(in_from, in_to);
    const int period = periods[axis];
    // Where the first copy of `to` starts that ends past the start of `from`.
    const int end = to.first[axis] + to.size[axis] - from.first[axis] - 1;
    for (int start = (end % period + period) % period + 1 - to.size[axis]; start < from.size[axis];
         start += period) {
      in_from.first[axis] = greater(start, 0);
      in_to.first[axis] = in_from.first[axis] - start;
      in_from.size[axis] = in_to.size[axis] =
          lesser(start + to.size[axis], from.size[axis]) - in_from.first[axis];
      if (in_from.size[axis] > 0)
        for_each_overlap(from, to, periods, visit, axis - 1, in_from, in_to);
    }
  }

  void send(const Side& sender, const BrickValues<Real>& from, const Side& receiver) {
    launch(Copy::pack, sender, from);
    exchange_.template start<Real>(sender.counts, receiver.counts, 1, sender.packed.span(),
                                   receiver.packed.span());
  }

  void receive(const Side& receiver, const BrickValues<Real>& to, Copy copy) {
    exchange_.wait();
    launch(copy, receiver, to);
  }

  void launch(Copy copy, const Side& side, const BrickValues<Real>& values) const {
    using Body = CopyPieces<Exec, Real>;
    const int of_plane = divide_up(side.brick.size[1], int{Body::rows_of_team});
    for_each_team("shiftless::mesh::reshape", exec_, Index{side.brick.size[2]} * of_plane, 0,
                  Body{copy, side.pieces.span(), values, side.packed.span(), of_plane});
  }

  Exec exec_;
  Exchange<Exec> exchange_;
  Side sides_[2];
};

}  // namespace shiftless::detail
