// The tests run on any number of ranks. Each makes the whole problem, and passes its own part.
#pragma once

#include <shiftless/distributed_plan.hpp>

#include "harness/molecules.hpp"

namespace shiftless::tests {

struct World {
  World() {
    MPI_Init(nullptr, nullptr);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World() { MPI_Finalize(); }
  int rank = 0, size = 0;
};

inline const World world;

enum class Spread { dealt, all_on_last, none_on_first };

inline int holder_of(std::size_t index, Spread spread) {
  if (spread == Spread::all_on_last || world.size == 1) return world.size - 1;
  const int skipped = spread == Spread::none_on_first ? 1 : 0;
  return skipped + static_cast<int>(index % (world.size - skipped));
}

/// The rank of each point.
using Holders = std::vector<int>;

inline int holder_of(std::size_t index, const Holders& holders) { return holders[index]; }

/// Bricks of equally many points, as a code for molecular dynamics has. With `axes` of one, slices.
inline Holders in_bricks(const std::vector<Point>& points, int axes = 3) {
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  Holders holders(points.size());
  const std::function<void(int*, int*, int, int, int)> divide = [&](int* begin, int* end, int first,
                                                                    int ranks, int axis) {
    if (ranks == 1) return void(std::for_each(begin, end, [&](int i) { holders[i] = first; }));
    std::sort(begin, end, [&](int i, int j) { return points[i][axis] < points[j][axis]; });
    int* const middle = begin + (end - begin) * (ranks / 2) / ranks;
    divide(begin, middle, first, ranks / 2, (axis + 1) % axes);
    divide(middle, end, first + ranks / 2, ranks - ranks / 2, (axis + 1) % axes);
  };
  divide(order.data(), order.data() + order.size(), 0, world.size, 0);
  return holders;
}

template <class T, class Layout>
std::vector<T> own_part(const std::vector<T>& all, const Layout& spread) {
  std::vector<T> own;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (holder_of(i, spread) == world.rank) own.push_back(all[i]);
  }
  return own;
}

template <class Layout>
Problem own_problem(const Problem& whole, const Layout& spread) {
  Problem own(own_part(whole.sources, spread), own_part(whole.charges, spread));
  own.dipoles = own_part(whole.dipoles, spread);
  own.cell = whole.cell;
  if (whole.targets) own.targets = own_part(*whole.targets, spread);
  return own;
}

template <class Kernel, class Layout>
Fields solve_together(DistributedPlan<Exec, Kernel>& plan, const Problem& whole,
                      const Layout& spread) {
  const Fields fields = solve(plan, own_problem(whole, spread));

  const std::size_t count = whole.target_points().size();
  Fields all{std::vector<double>(count), std::vector<double>(count * Kernel::dimension)};
  for (std::size_t i = 0, next = 0; i < count; ++i) {
    if (holder_of(i, spread) != world.rank) continue;
    all.potential[i] = fields.potential[next];
    std::copy_n(&fields.gradient[Kernel::dimension * next++], Kernel::dimension,
                &all.gradient[Kernel::dimension * i]);
  }
  for (auto* part : {&all.potential, &all.gradient}) {
    MPI_Allreduce(MPI_IN_PLACE, part->data(), static_cast<int>(part->size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
  }
  return all;
}

/// Unless asked for, there is no self-check that could make up for a fault.
template <class Kernel = Coulomb>
DistributedPlan<Exec, Kernel> plan_for(double tolerance, const Kernel& kernel = {},
                                       SelfCheck check = SelfCheck::never) {
  return {MPI_COMM_WORLD, Exec(), kernel, {tolerance, check, 0, 0, 40}};
}

/// This rank's share of the pairs, in the numbers that the particles have once they are spread.
template <class Layout>
Excluded renumbered(const Excluded& all, std::size_t particles, const Layout& spread) {
  std::vector<std::int64_t> numbers(particles);
  std::int64_t next = 0;
  for (int rank = 0; rank < world.size; ++rank) {
    for (std::size_t i = 0; i < particles; ++i) {
      if (holder_of(i, spread) == rank) numbers[i] = next++;
    }
  }
  Excluded own{own_part(all.pairs, Spread::dealt), own_part(all.scales, Spread::dealt)};
  for (auto& pair : own.pairs) pair = {numbers[pair[0]], numbers[pair[1]]};
  return own;
}

}  // namespace shiftless::tests
