// Cells that are mostly empty, and so have a mesh for each band of the kernel. The self-check is
// mostly off, or it would make up for a fault.
#include "harness/vacuum.hpp"

#include "harness/events.hpp"
#include "harness/spread_charges.hpp"

namespace shiftless::tests {
namespace {

const int crowd = either(16000, 7000);

template <class Kernel = Coulomb>
Plan<Exec, Kernel> unchecked(double tolerance, const Kernel& kernel = {}) {
  return {Exec(), kernel, Options{tolerance, SelfCheck::never}};
}

void check_bands(const std::function<void()>& work) {
  CHECK(events_of(work).labels.count(closes_gaps) == 1);
}

template <class Kernel = Coulomb>
void check_in_bands(const Problem& problem, const Exact& exact, double tolerance,
                    const Kernel& kernel = {}) {
  auto plan = unchecked(tolerance, kernel);
  check_bands([&] { check_within(solve(plan, problem), exact, tolerance); });
  CHECK(plan.report().far_pairs == 0);
}

/// Ewald's sum of the library, which closes no gaps, at some of the sources.
template <class Kernel>
Exact by_direct_sum(const Kernel& kernel, Problem problem) {
  const std::size_t step = std::max<std::size_t>(problem.sources.size() / either(200, 20), 1);
  DirectSum direct(Exec(), kernel);
  const Kokkos::View<int*> some("some", (problem.sources.size() + step - 1) / step);
  const auto mirror = Kokkos::create_mirror_view(some);
  for (std::size_t i = 0; i < some.size(); ++i) mirror(i) = static_cast<int>(i * step);
  Kokkos::deep_copy(some, mirror);
  direct.set_active(some);
  direct.set_points(to_view(problem.sources, Kernel::dimension), problem.cell);
  problem.targets.emplace(some.size());
  return {evaluate(direct, problem), step};
}

TEST_CASE("Droplets in vacuum, wherever they lie", "[vacuum]") {
  const double side = GENERATE(from_range(either({0.1, 0.01}, {0.05})));
  // The second is across the faces of the library's cell.
  const double corner = GENERATE(from_range(either({-0.3, 0.6, 7.2}, {0.6}))) - side / 2;
  const double tolerance = either(corner < 0 ? 1e-3 : corner < 1 ? 1e-6 : 1e-9, 1e-3);
  CAPTURE(side, corner);
  Problem problem =
      in_vacuum(skew, xyz, {droplet_at(crowd, corner, side), droplet_at(2, corner + 0.45, side)});
  if (!is_light() && GENERATE(false, true)) {
    for (double& charge : problem.charges) charge += 0.3;
    problem.dipoles = random_dipoles(problem.sources.size(), side / 20);
  }
  check_in_bands(problem, sum_by_ewald(problem, 3, 0, 20), tolerance);
}

TEST_CASE("Separate targets fill a cell's gaps too", "[vacuum][slow]") {
  Problem problem = in_vacuum(skew, xyz, {droplet_at(crowd, 0.1, 0.03)});
  problem.targets =
      in_vacuum(skew, xyz, {droplet_at(crowd, 0.11, 0.03), droplet_at(4, 0.4, 0.01)}).sources;
  check_in_bands(problem, sum_by_ewald(problem, 3), either(1e-6, 1e-3));
}

TEST_CASE("Slabs and wires with atoms that have left them", "[vacuum]") {
  const double away = GENERATE(from_range(either({12.0, 300.0}, {40.0})));
  const Axes periodic = GENERATE(from_range(either({xy, Axes{true, false, false}}, {xy})));
  CAPTURE(away, periodic);
  const double width = periodic[1] ? 1 : 0.1;
  Problem problem = in_vacuum(straight({1, 1, 1}), periodic,
                              {{crowd, {}, {1, width, 0.1}},
                               {1, {0, 0, away}, {1, 1, 0}},
                               {2, {0, 0, -away / 3}, {1, 1, 1}}});
  check_in_bands(problem, by_direct_sum(Coulomb{}, problem), either(1e-6, 1e-3));
}

/// From many periods away, an atom and its images are an even sheet or line along the first axes.
void add_far_atom(double charge, const Point& place, Problem& problem, Exact& exact) {
  const bool is_sheet = problem.cell.periodic_axes() == 2;
  for (std::size_t i = 0; i < exact.fields.potential.size(); ++i) {
    const Point& target = problem.sources[i * exact.step];
    const double y = is_sheet ? 0 : target[1] - place[1];
    const double z = target[2] - place[2];
    const double r = std::hypot(y, z);
    const double slope = -2 * charge * (is_sheet ? M_PI : 1 / r);
    exact.fields.potential[i] -= 2 * charge * (is_sheet ? M_PI * r : std::log(r));
    exact.fields.gradient[3 * i + 1] += slope * y / r;
    exact.fields.gradient[3 * i + 2] += slope * z / r;
  }
  problem.sources.push_back(place);
  problem.charges.push_back(charge);
}

TEST_CASE("An atom may be a million periods away", "[vacuum]") {
  const auto [count, away, charge, tolerance, is_slab] = GENERATE(from_range(
      either<std::tuple<int, double, double, double, bool>>({{4000, 1e4, -1, 1e-9, true},
                                                             {4000, 3e4, 0, 1e-3, true},
                                                             {4000, -1e5, 2, 1e-6, true},
                                                             {4000, 1e6, 0, 1e-6, true},
                                                             {60, 1e7, 1, 1e-6, true},
                                                             {4000, 1e5, 1, 1e-6, false},
                                                             {60, -1e7, 0, 1e-9, false}},
                                                            {{60, 1e5, 1, 1e-3, true}})));
  CAPTURE(count, away, charge, tolerance, is_slab);
  Problem problem = in_vacuum(straight({1, 1, 1}), {true, is_slab, false},
                              {{count, {}, {1, is_slab ? 1 : 0.2, 0.2}}});
  Exact exact = by_direct_sum(Coulomb{}, problem);
  add_far_atom(charge, {0.3, is_slab ? 0.4 : away / 2, away}, problem, exact);
  // The self-check and the sum of few points close the gaps too.
  Plan plan(Exec(), Coulomb{}, tolerance);
  Fields fields;
  check_bands([&] { fields = solve(plan, problem); });
  check_within(fields, exact, tolerance);
  CHECK(plan.report().tightenings == 0);
  CHECK((count < 100 || !plan.report().direct));
}

TEST_CASE("A slab so wide that rounding would spoil it is refused", "[vacuum]") {
  const Problem problem =
      in_vacuum(straight({1, 1, 1}), xy, {{60, {}, {1, 1, 0.2}}, {1, {0, 0, 1e9}, {1, 1, 0}}});
  Plan plan(Exec(), Coulomb{}, 1e-9);
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"too wide"});

  // A screened field is so faint there that no tolerance is loose enough.
  Problem probed = in_vacuum(straight({1, 1, 1}), xy, {{60, {}, {1, 1, 0.2}}});
  probed.targets = {{{0.5, 0.5, 1e7}}};
  Plan screened(Exec(), Yukawa{1.5e-6}, 1e-6);
  CHECK(refusal([&] { solve(screened, probed); }) == Mention{"too wide"});
  Plan unscreened(Exec(), Coulomb{}, 1e-3);
  CHECK(refusal([&] { solve(unscreened, probed); }) == Mention{"too wide"});
}

TEST_CASE("Each kernel has its bands", "[vacuum][slow]") {
  const double tolerance = either(1e-6, 1e-3);
  const auto check = [&](const auto& kernel, Problem problem) {
    for (double& charge : problem.charges) charge += 0.05;
    check_in_bands(problem, by_direct_sum(kernel, problem), tolerance, kernel);
  };
  const Problem droplet = in_vacuum(skew, xyz, {droplet_at(crowd, 0.57, 0.05)});
  check(Softened{1e-3}, droplet);
  if (is_light()) return;
  check(Yukawa{3}, droplet);
  // It leaves the coarsest mesh no waves.
  check(Yukawa{60}, droplet);
  check(Gaussian{5e-4}, droplet);
  check(Spline{2e-3}, droplet);
  const auto patch = [](int count) {
    return in_vacuum({{{1, 0.2, 0}, {0, 0.9, 0}, {0, 0, 1}}}, xy,
                     {{count, {0.56, 0.1, 0}, {0.08, 0.08, 0}}}, 2);
  };
  check(Coulomb{}, patch(crowd));
  // In the plane, operators would pay for more points.
  check(Log2D{}, patch(3000));
}

TEST_CASE("A droplet's virial, and each particle's share of it", "[vacuum][slow]") {
  const Axes periodic = GENERATE(from_range(either({xyz, xy}, {xy})));
  Problem problem = in_vacuum(skew, periodic, {droplet_at(7000, 0.58, 0.05)});
  for (double& charge : problem.charges) charge += 0.1;
  const double tolerance = either(1e-6, 1e-3);
  DirectSum direct(Exec(), Coulomb{});
  const std::vector<double> shares = shares_by(direct, problem);
  auto plan = unchecked(tolerance);
  check_bands([&] { check_virial(virial_by(plan, problem), flat(direct.virial()), tolerance); });
  check_bands([&] { check_virial(shares_by(plan, problem), shares, tolerance); });
}

TEST_CASE("A droplet may fly through its cell while that is strained", "[vacuum][slow]") {
  Problem problem = in_vacuum(skew, xyz, {droplet_at(crowd, 0.549, 0.05)});
  const double tolerance = either(1e-6, 1e-3);
  auto plan = unchecked(tolerance);
  int kept = 0;
  for (int step = 0; step < either(9, 3); ++step) {
    CAPTURE(step);
    const Events events = events_of(
        [&] { check_within(solve(plan, problem), sum_by_ewald(problem, 3, 0, 10), tolerance); });
    CHECK(events.labels.count(closes_gaps) == 1);
    kept += int{events.labels.count("shiftless::sort::keys") == 0};
    // One atom leaves at last, into what was a gap.
    problem.sources[0][1] += step == 6 ? 0.3 : 0;
    problem.sources = moved(problem.sources, 1, in_basis({1e-4, 1e-4, 1e-4}, skew));
    deform(problem, {{{1.0005, 2e-4, 0}, {0, 0.9995, 0}, {0, 0, 1}}});
  }
  CHECK(kept >= either(4, 1));
}

}  // namespace
}  // namespace shiftless::tests
