// The order of a convolution's steps, and the ways between the ranks' pencils. A rank that is alone
// works in place, on its own patch.
#pragma once

#include "mesh/convolve.hpp"
#include "mesh/reshape.hpp"

namespace shiftless::detail {

template <class Exec, class Real>
class Transform {
  using Steps = Convolve<Exec, Real>;
  using Step = typename Steps::Step;

 public:
  Transform(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Given the nodes that each rank's patch has. It costs little if nothing has changed.
  void plan(const std::array<int, 3>& nodes, int planes, std::vector<Brick> patches) {
    if (std::tie(nodes, planes, patches) == std::tie(nodes_, planes_, patches_)) return;
    planes_ = 0;
    std::vector<Complex<Real>> roots;
    for (const int size : nodes) append_roots_of_unity(size, roots);
    roots_.upload(exec_, roots);
    if (ranks_.size() == 1) {
      const Brick all{{}, {Steps::row_for(nodes[0]), nodes[1], planes}};
      waves_[0] = waves_[1] = waves_[2] = {all, values_[0].resize(exec_, 2 * all.nodes())};
    } else {
      plan_pencils(nodes, Pencils(nodes, planes, ranks_.size()), patches);
    }
    nodes_ = nodes;
    patches_ = std::move(patches);
    planes_ = planes;
  }

  /// Sends the charges at the patch's nodes on their way. Collective.
  void start(const Patch<Real>& patch) {
    if (ranks_.size() > 1) to_pencil_.start_forward(values_of(patch));
  }

  /// From those charges to their potential. Returns the steps, with what they
  /// have found of this rank's waves. Collective.
  Steps convolve(const Patch<Real>& patch, const WaveWeights& weights, bool with_virial,
                 bool with_sketch) {
    const bool is_shared = ranks_.size() > 1;
    const auto [nx, ny, nz] = nodes_;
    const Span<const Complex<Real>> roots = roots_.span();
    Steps steps{is_shared ? pencil_ : patch,
                weights,
                {roots.part(0, nx), roots.part(nx, ny), roots.part(nx + ny, nz)},
                is_shared ? pencil_.nodes[0] : nx};
    const Index parts = Steps::parts_of(waves_[0].brick);
    if (with_virial) steps.virials = virials_.resize(exec_, parts);
    if (with_sketch) steps.sketches = sketches_.resize(exec_, parts);

    if (is_shared) {
      fill_with_zeros(exec_, pencil_.values);
      to_pencil_.end_forward(values_of(pencil_), Copy::add);
    }
    steps.run(exec_, Step::z_to_waves, waves_[2]);
    turn(2, 1);
    steps.run(exec_, Step::y_to_waves, waves_[1]);
    turn(1, 0);
    steps.run(exec_, Step::weigh_along_x, waves_[0]);
    turn(0, 1);
    steps.run(exec_, Step::y_to_nodes, waves_[1]);
    turn(1, 2);
    steps.run(exec_, Step::z_to_nodes, waves_[2]);
    if (is_shared) to_pencil_.backward(values_of(patch), values_of(pencil_));
    return steps;
  }

 private:
  static BrickValues<Real> values_of(const Patch<Real>& patch) {
    return {patch.values, patch.row, patch.plane};
  }
  /// Real and imaginary parts count as rows of their own.
  static BrickValues<Real> values_of(const Waves<Real>& waves) {
    const auto& size = waves.brick.size;
    return {waves.values, size[0], Index{2} * size[1] * size[0]};
  }

  void plan_pencils(const std::array<int, 3>& nodes, const Pencils& pencils,
                    const std::vector<Brick>& patches) {
    const Brick own = pencils.along_z(ranks_.rank());
    std::copy_n(own.size, 3, pencil_.nodes);
    pencil_.values = nodes_of_pencil_.resize(exec_, pencil_.template set_strides<Exec>());
    to_pencil_.plan([&](int rank) { return patches[rank]; },
                    [&](int rank) { return pencils.along_z(rank); }, nodes);

    is_turned_[0] = pencils.columns() > 1;
    is_turned_[1] = pencils.rows() > 1;
    for (int axis = 0; axis < 3; ++axis) {
      const Brick brick = pencils.of_waves(axis, ranks_.rank());
      const bool is_new = axis == 0 || is_turned_[axis - 1];
      waves_[axis] = {
          brick, is_new ? values_[axis].resize(exec_, 2 * brick.nodes()) : waves_[axis - 1].values};
      if (axis == 0 || !is_new) continue;
      const auto along = [&](int line) {
        return [&pencils, line](int rank) {
          Brick in_rows = pencils.of_waves(line, rank);
          in_rows.first[1] *= 2;
          in_rows.size[1] *= 2;
          return in_rows;
        };
      };
      turns_[axis - 1].plan(along(axis), along(axis - 1),
                            {round_up(nodes[0], Pencils::unit_along_x), 2 * nodes[1], nodes[2]});
    }
  }

  /// From the pencils along one axis to those along the next.
  void turn(int from, int to) {
    const int lower = lesser(from, to);
    if (!is_turned_[lower]) return;
    const BrickValues<Real> sides[2]{values_of(waves_[lower + 1]), values_of(waves_[lower])};
    if (to > from) return turns_[lower].backward(sides[0], sides[1]);
    turns_[lower].start_forward(sides[0]);
    turns_[lower].end_forward(sides[1], Copy::unpack);
  }

  Exec exec_;
  const Ranks& ranks_;
  std::array<int, 3> nodes_{};
  /// Zero without a plan.
  int planes_ = 0;
  std::vector<Brick> patches_;

  Patch<Real> pencil_;
  /// By the axis of their lines.
  Waves<Real> waves_[3];
  bool is_turned_[2]{};
  Reshape<Exec, Real> to_pencil_{exec_, ranks_}, turns_[2]{{exec_, ranks_}, {exec_, ranks_}};
  Buffer<Exec, Real> nodes_of_pencil_{"shiftless::mesh::pencil"};
  Buffer<Exec, Real> values_[3]{Buffer<Exec, Real>("shiftless::mesh::waves"),
                                Buffer<Exec, Real>("shiftless::mesh::waves"),
                                Buffer<Exec, Real>("shiftless::mesh::waves")};
  Buffer<Exec, Complex<Real>> roots_{"shiftless::mesh::roots"};
  Buffer<Exec, Symmetric> virials_{"shiftless::mesh::virials"};
  Buffer<Exec, Sketch::Share> sketches_{"shiftless::mesh::sketches"};
};

}  // namespace shiftless::detail
