// A good guest in a Kokkos application, as seen through the hooks of Kokkos Tools.
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif
#include <unistd.h>

#include <cstdio>
#include <future>

#include "harness/events.hpp"
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

/// Any instance but the default one, where Kokkos can make such.
Exec own_instance() {
#if KOKKOS_VERSION >= 50000 && defined(KOKKOS_ENABLE_OPENMP) && !defined(KOKKOS_ENABLE_CUDA) && \
    !defined(KOKKOS_ENABLE_HIP)
  // Without nested threads, a partition is the default instance.
  return Exec(Exec().concurrency());
#elif KOKKOS_VERSION >= 40000
  return Kokkos::Experimental::partition_space(Exec(), std::vector<int>{1})[0];
#else
  return {};
#endif
}

struct Arrays {
  static inline const int n = either(3000, 500);
  Table points = to_view(samples::points("plummer", n));
  Scalars charges = to_view(samples::charges(n));
  Scalars potential = Scalars("potential", n);
  Table gradient = Table("gradient", n, 3);
};

const Options with_tree{either(1e-4, 1e-2), SelfCheck::as_needed, 0, 0, 80};

TEST_CASE("A cell that changes builds no operators", "[embedding]") {
  const Arrays a;
  Plan plan(Exec(), Coulomb{}, with_tree);
  const auto builds_operators = [&](double tilt) {
    const Events events = events_of([&] {
      plan.set_points(a.points,
                      Cell::triclinic({{{20, tilt, 0}, {0, 21 + tilt, 0}, {5, 5, 22 - tilt}}}));
      plan.evaluate(a.charges, a.potential, a.gradient);
    });
    REQUIRE(plan.report().far_pairs > 0);
    return events.labels.count("shiftless::operators") > 0;
  };
  CHECK(builds_operators(0));
  CHECK(!builds_operators(2e-3));
  CHECK(!builds_operators(-3e-3));
}

TEST_CASE("All work is labelled, on the caller's instance, and gives its memory back",
          "[embedding][small]") {
  const Arrays a;
  const Exec exec = own_instance();
  const Cell cell = GENERATE(false, true) ? Cell::orthorhombic({20, 20, 20}) : Cell();
  const Events events = events_of([&] {
    Plan plan(exec, Coulomb{}, with_tree);
    plan.set_points(a.points, cell);
    plan.evaluate(a.charges, a.potential, a.gradient);
  });
  REQUIRE(events.kernels > 20);
  for (const std::string& label : events.labels) {
    CAPTURE(label);
    // KokkosKernels names its own regions, and Kokkos its own scratch memory and copies.
    const bool theirs = label.rfind("KokkosBlas::gem", 0) == 0 || label == Mention{"cratch"} ||
                        label == "[unlabeled]" ||
                        label.rfind("Kokkos::Impl::host_space_deepcopy", 0) == 0;
    CHECK((label.rfind("shiftless::", 0) == 0 || theirs));
  }
  std::set<std::uint32_t> allowed{Kokkos::Tools::Experimental::device_id(exec)};
  // The operators of a GPU are built on the host.
  if (!Kokkos::SpaceAccessibility<Exec, Kokkos::HostSpace>::accessible) {
    allowed.insert(Kokkos::Tools::Experimental::device_id(Kokkos::DefaultHostExecutionSpace()));
  }
  CHECK(std::includes(allowed.begin(), allowed.end(), events.instances.begin(),
                      events.instances.end()));
  CHECK(events.open_regions == 0);
  CHECK(events.live_bytes == 0);
}

TEST_CASE("After its first call, evaluate neither allocates nor copies nor fences globally",
          "[embedding][small]") {
  const Arrays a;
  Plan plan(own_instance(), Coulomb{}, GENERATE(false, true) ? with_tree : Options{});
  plan.set_points(a.points);
  plan.evaluate(a.charges, a.potential, a.gradient);
  const Events events = events_of([&] {
    plan.evaluate(a.charges, a.potential, a.gradient);
    plan.evaluate(a.charges, a.potential);
  });
  REQUIRE(events.kernels > 0);
  CHECK(events.allocations == 0);
  CHECK(events.bytes_copied == 0);
  CHECK(events.global_fences == 0);

  const Events of_next_step = events_of([&] {
    plan.set_points(a.points);
    plan.evaluate(a.charges, a.potential, a.gradient);
  });
  CHECK(of_next_step.allocations == 0);
}

// To the hooks, all OpenMP instances look alike. But each runs one kernel at a time.
#if KOKKOS_VERSION >= 40400 && defined(KOKKOS_ENABLE_OPENMP) && !defined(KOKKOS_ENABLE_CUDA) && \
    !defined(KOKKOS_ENABLE_HIP)
TEST_CASE("A time step goes through while the default instance is busy", "[embedding][small]") {
  const Arrays a;
  Plan plan(own_instance(), Coulomb{}, with_tree);
  const auto step = [&] {
    plan.set_points(a.points);
    plan.evaluate(a.charges, a.potential, a.gradient);
  };
  step();
  std::promise<void> busy;
  std::promise<void> done;
  std::future<bool> waited_for_step =
      std::async(std::launch::async, [&, finished = done.get_future()] {
        bool in_time = false;
        Kokkos::parallel_for(Kokkos::RangePolicy<Exec>(0, 1), [&](int) {
          busy.set_value();
          // This only ends a deadlock.
          in_time = finished.wait_for(std::chrono::seconds(60)) == std::future_status::ready;
        });
        return in_time;
      });
  busy.get_future().wait();
  step();
  done.set_value();
  CHECK(waited_for_step.get());
}
#endif

TEST_CASE("The hooks see what they are meant to", "[embedding][small]") {
  const Arrays a;
  const Events events = events_of([&] {
    const Scalars copy("copy", Arrays::n);
    Kokkos::deep_copy(copy, a.charges);
    Kokkos::fence();
  });
  CHECK(events.allocations > 0);
  CHECK(events.bytes_copied > 0);
  CHECK((events.global_fences > 0 || KOKKOS_VERSION < 30500));
}

#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
TEST_CASE("A thousand evaluations leave the heap as it was", "[embedding]") {
  const Problem problem(samples::points("cube", 600));
  auto plan = tree_plan(1e-2);
  const Fields first = solve(plan, problem);
  const Scalars charges = to_view(problem.charges);
  const Scalars potential("potential", 600);
  const Table gradient("gradient", 600, 3);
  const auto heap = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = heap();
  for (int i = 0; i < either(1000, 10); ++i) plan.evaluate(charges, potential, gradient);
  // Less than the smallest block that each call could have lost.
  CHECK(heap() < before + 16000);
  CHECK(to_host(potential) == first.potential);
}
#endif

TEST_CASE("The same input gives the same bits, and prints nothing", "[embedding][small]") {
  const Problem problem(samples::points("clusters", scaled(3000)));
  std::FILE* sink = std::tmpfile();
  std::fflush(nullptr);
  const std::array<int, 2> saved{dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  dup2(fileno(sink), STDOUT_FILENO);
  dup2(fileno(sink), STDERR_FILENO);
  std::vector<Fields> runs;
  for (int run = 0; run < 3; ++run) {
    auto plan = tree_plan(either(1e-5, 1e-3));
    runs.push_back(solve(plan, problem));
  }
  std::fflush(nullptr);
  dup2(saved[0], STDOUT_FILENO);
  dup2(saved[1], STDERR_FILENO);
  for (const int copy : saved) close(copy);
  CHECK(lseek(fileno(sink), 0, SEEK_END) == 0);
  std::fclose(sink);
  check_within(runs[1], {runs[0]}, 0);
  check_within(runs[2], {runs[0]}, 0);
}

}  // namespace
}  // namespace shiftless::tests
