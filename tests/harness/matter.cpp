#include "harness/matter.hpp"

namespace shiftless::tests {

Matter::Matter(int seed, int size)
    : dice_(seed),
      kind_(static_cast<Kind>(dice_.below(5))),
      periodic_(std::array{xyz, xyz, xyz, xy, Axes{}}[dice_.below(5)]),
      unit_(dice_.one_in(3) ? dice_.power_of_ten(-9, 9) : 2.8) {
  if (dice_.one_in(2)) bond_ = 0;
  const double sites =
      size * dice_.between(0.3, 1) / (bond_ < 0 ? 1 : 2) / (periodic_ == xy ? 2 : 1);
  side_ = 2 * std::max(1, static_cast<int>(std::lround(std::cbrt(sites) / 2)));
  draw_shape();
}

void Matter::draw_shape() {
  shake_ = kind_ == Kind::melt ? 0.4 : dice_.one_in(3) ? 0 : dice_.power_of_ten(-4, -0.6);
  gap_ = dice_.between(0.05, 0.5);
  tilt_ = periodic_ == xyz && dice_.one_in(3) ? dice_.between(-0.4, 0.4) : 0;
  stretch_ = dice_.one_in(2) ? 1 : dice_.between(0.7, 1.5);
  pattern_ = dice_.below(1000);
  if (bond_ >= 0)
    bond_ = dice_.one_in(6) ? 0 : dice_.power_of_ten(dice_.one_in(2) ? -14 : -3, -0.7);
}

/// In a unit cube, and neutral.
Problem Matter::sites() const {
  Problem sites = rock_salt(side_);
  const auto count = static_cast<int>(sites.sources.size());
  const auto noise = samples::points("cube", count, pattern_);
  const auto plummer = samples::points("plummer", count, pattern_);
  const int row = static_cast<int>(std::sqrt(count / 2));
  for (int i = 0; i < count; ++i) {
    Point& x = sites.sources[i];
    for (int axis = 0; axis < 3; ++axis)
      x[axis] = (x[axis] + shake_ * (2 * noise[i][axis] - 1)) / side_;
    // Crystals also come with whole planes of one sign.
    if (kind_ == Kind::crystal && pattern_ % 2 == 0)
      sites.charges[i] = i / side_ / side_ % 2 == 0 ? 1 : -1;
    if (kind_ == Kind::droplet && (i % 50 != 0 || pattern_ % 2 == 0))
      x = moved({x}, 4 * std::pow(gap_, 3))[0];
    if (kind_ == Kind::clumps && i % 3 != 0) x = moved({plummer[i]}, 0.05 * gap_, noise[i % 4])[0];
    if (kind_ == Kind::layers) {
      const std::array<int, 2> place{i / 2 % row, i / 2 / row};
      for (int axis = 0; axis < 2; ++axis) x[axis] = (place[axis] + shake_ * noise[i][axis]) / row;
      x[2] = i % 2 * gap_ + shake_ * noise[i][2] / row;
      sites.charges[i] = i % 2 == 0 ? 1 : -1;
    }
  }
  if (kind_ == Kind::layers) {
    sites.sources.resize(std::size_t{2} * row * row);
    sites.charges.resize(sites.sources.size());
  }
  return sites;
}

/// Each site gets a shell. Where the bond is long, some of them count in part.
void Matter::add_partners(Molecules& frame) const {
  Problem& problem = frame.problem;
  const auto count = static_cast<std::int64_t>(problem.sources.size());
  const auto arms = samples::points("sphere", count, pattern_);
  const double spacing = unit_ * (kind_ == Kind::droplet ? 4 * std::pow(gap_, 3) : 1);
  for (std::int64_t i = 0; i < count; ++i) {
    problem.sources.push_back(moved({arms[i]}, bond_ * spacing, problem.sources[i])[0]);
    problem.charges.push_back(-2.5);
    problem.charges[i] += 2.5;
    frame.excluded.pairs.push_back({i, i + count});
    frame.excluded.scales.push_back(bond_ > 0.02 && i % 3 == 0 ? 0.5 : 0);
  }
}

Molecules Matter::next() {
  if (dice_.one_in(4)) {
    draw_shape();
  } else {
    const double step = dice_.power_of_ten(-4, -0.7);
    for (double* x : {&shake_, &gap_, &stretch_}) *x *= 1 + step * dice_.between(-1, 1);
  }
  const double length = side_ * unit_;
  const Vectors vectors{{{length, 0, 0}, {0, length, 0}, {tilt_ * length, 0, stretch_ * length}}};
  Molecules frame{sites(), {}};
  for (Point& x : frame.problem.sources) x = in_basis(x, vectors);
  frame.problem.cell = Cell::triclinic(vectors, periodic_);
  if (periodic_[2] && dice_.one_in(5)) frame.problem.charges[0] += 1;
  if (bond_ >= 0) add_partners(frame);
  return frame;
}

void Matter::scatter(Problem& problem) {
  for (Point& x : problem.sources) {
    for (int axis = 0; axis < 3; ++axis) {
      if (periodic_[axis]) x = moved({problem.cell.vector(axis)}, dice_.below(3) - 1, x)[0];
    }
  }
}

}  // namespace shiftless::tests
