// The C++ interface of release 1. Never edit this file.
#include <cstdio>
#include <shiftless/bilinear_forms.hpp>
#include <shiftless/box_pair.hpp>
#include <shiftless/cell.hpp>
#include <shiftless/custom_kernel.hpp>
#include <shiftless/direct_sum.hpp>
#include <shiftless/kernels.hpp>
#include <shiftless/math.hpp>
#include <shiftless/none.hpp>
#include <shiftless/options.hpp>
#include <shiftless/paper_method.hpp>
#include <shiftless/plan.hpp>
#include <shiftless/report.hpp>
#include <shiftless/shiftless.hpp>

namespace release_1 {

using Exec = Kokkos::DefaultExecutionSpace;
using Column = Kokkos::View<double*>;
using Table = Kokkos::View<double**>;
using shiftless::none;
using shiftless::SelfCheck;
constexpr int n = 600;
int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::printf("FAILED: %s\n", what);
  failures += int{!holds};
}

void expect_near(double value, double exact, double tolerance, const char* what) {
  expect(std::abs(value - exact) <= tolerance * std::abs(exact), what);
}

template <class View>
double first_of(const View& view) {
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view).access(0, 0, 0);
}

/// Points along x, one apart.
Table chain(int count, int dimension, double start = 0) {
  Table points("points", count, dimension);
  Kokkos::parallel_for(
      "chain", count, KOKKOS_LAMBDA(int i) { points(i, 0) = start + i; });
  return points;
}

template <class View = Column, class... Extents>
View ones(Extents... extents) {
  View values("ones", extents...);
  Kokkos::deep_copy(values, 1);
  return values;
}

/// Of f(r) over the others of the chain, as its first point sees them.
template <class Function>
double along_chain(const Function& f) {
  double sum = 0;
  for (int r = 1; r < n; ++r) sum += f(1.0 * r);
  return sum;
}

template <class Function>
double chain_energy(const Function& f) {
  return along_chain([&](double r) { return (n - r) * f(r); });
}

double inverse(double r) { return 1 / r; }

/// 1 / r, in a way that takes every function that a kernel may call.
struct Radial {
  static constexpr int dimension = 2;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    namespace math = shiftless::math;
    const T x = 1e-6 * r2;
    const T one = math::sin(x) * math::sin(x) + math::cos(x) * math::cos(x);
    const T two = math::erfc(x) + math::erfc(-x);
    return (one + two - 2.0) * math::exp(math::log(math::sqrt(r2))) * math::rsqrt(r2 * r2);
  }
};

struct Stretched {
  static constexpr int dimension = 2;
  static constexpr bool mirror_symmetric = true;
  static constexpr double degree = -5;

  template <class T>
  KOKKOS_INLINE_FUNCTION T operator()(const Kokkos::Array<T, 2>& d) const {
    const T r2 = d[0] * d[0] + 2.0 * d[1] * d[1];
    return shiftless::math::rsqrt(r2) / (r2 * r2);
  }
};

template <class Kernel, class Function>
void check_kernel(const Kernel& kernel, const Function& f, const char* name) {
  shiftless::Plan plan(Exec(), kernel,
                       shiftless::Options{1e-3, SelfCheck::first_evaluation, 0, 0, 40});
  plan.set_points(chain(n, Kernel::dimension));
  plan.evaluate(ones(n), none);
  expect_near(plan.energy(), chain_energy(f), 1e-3, name);
}

void check_kernels() {
  check_kernel(shiftless::Coulomb{}, inverse, "Coulomb");
  check_kernel(shiftless::Coulomb2D{}, inverse, "Coulomb2D");
  check_kernel(
      shiftless::Log2D{}, [](double r) { return -std::log(r); }, "Log2D");
  check_kernel(
      shiftless::Yukawa{0.01}, [](double r) { return std::exp(-0.01 * r) / r; }, "Yukawa");
  check_kernel(
      shiftless::Softened{2}, [](double r) { return 1 / std::hypot(r, 2); }, "Softened");
  check_kernel(Radial{}, inverse, "a radial kernel");
  check_kernel(
      Stretched{}, [](double r) { return std::pow(r, -5); }, "a general kernel");
  expect(shiftless::Yukawa{3}.kappa == 3 && shiftless::Softened{4}.epsilon == 4, "parameters");
}

void check_calls() {
  shiftless::Plan<Exec, shiftless::Coulomb> first(Exec(), {}, 1e-4);
  first.prepare();
  auto plan = std::move(first);
  const Column potential("potential", n);
  const Table gradient("gradient", n, 3);
  const double pull = along_chain([](double r) { return 1 / (r * r); });
  plan.set_points(chain(n, 3));
  plan.evaluate(ones(n), potential);
  expect_near(first_of(potential), along_chain(inverse), 1e-3, "the potential alone");
  plan.evaluate(ones(n), none, gradient);
  expect_near(first_of(gradient), pull, 1e-3, "the gradient alone");
  plan.evaluate(none, ones<Table>(n, 3), potential, none);
  expect_near(first_of(potential), -pull, 1e-3, "dipoles alone");
  plan.evaluate(ones(n), ones<Table>(n, 3), potential, gradient);
  expect_near(first_of(potential), along_chain(inverse) - pull, 1e-3, "charges and dipoles");

  const Kokkos::View<float**, Kokkos::LayoutRight> potentials("potentials", n, 2);
  const Kokkos::View<double***, Kokkos::LayoutLeft> gradients("gradients", n, 2, 3);
  plan.evaluate(ones<Kokkos::View<float**>>(n, 2), potentials, gradients);
  expect_near(first_of(gradients), pull, 1e-3, "two vectors");
  expect_near(plan.energy(1), chain_energy(inverse), 1e-4, "the second vector's energy");

  const Column at_probe("probe", 1);
  plan.set_points(chain(n - 1, 3, 1), chain(1, 3));
  plan.evaluate(ones(n - 1), at_probe);
  expect_near(first_of(at_probe), along_chain(inverse), 1e-4, "separate targets");

  shiftless::DirectSum direct(Exec(), shiftless::Coulomb{});
  direct.set_points(chain(n, 3));
  direct.evaluate(ones(n), potential, gradient);
  expect_near(direct.energy(), chain_energy(inverse), 1e-12, "DirectSum");
  expect(direct.report().direct, "DirectSum's report");
}

void check_cells() {
  const auto wire = shiftless::Cell::orthorhombic({1, 0, 0}, {true, false, false});
  expect(wire.period(0) == 1 && wire.period(1) == 0 && wire.periodic_axes() == 1, "a wire");
  expect(shiftless::Cell().periodic_axes() == 0, "open space");
  const Column potential("potential", 1);
  shiftless::Plan screened(Exec(), shiftless::Yukawa{1}, 1e-2);
  screened.set_points(chain(1, 3), chain(1, 3, 0.5), wire);
  screened.evaluate(ones(1), potential);
  expect_near(first_of(potential), 4 * std::atanh(std::exp(-0.5)), 1e-2, "a screened wire");
  shiftless::Plan plan(Exec(), shiftless::Coulomb{}, 1e-2);
  plan.set_points(chain(1, 3), shiftless::Cell::orthorhombic({1, 1, 1}));
  plan.evaluate(ones(1), potential);
  expect_near(first_of(potential), -2.837297479, 1e-2, "Wigner's lattice");
}

void check_options_and_report() {
  const shiftless::Options defaults;
  expect(defaults.tolerance == 1e-6 && defaults.self_check == SelfCheck::first_evaluation &&
             defaults.order + defaults.span + defaults.leaf_size + defaults.depth == 0 &&
             shiftless::tightest_tolerance <= 1e-12,
         "the defaults");
  for (const SelfCheck when :
       {SelfCheck::first_evaluation, SelfCheck::every_evaluation, SelfCheck::never}) {
    shiftless::Plan plan(Exec(), shiftless::Coulomb{}, shiftless::Options{1e-2, when, 8, 2, 0, 3});
    plan.set_points(chain(n, 3));
    plan.evaluate(ones(n), Column("potential", n), Table("gradient", n, 3));
    const shiftless::Report& r = plan.report();
    expect(!r.direct && r.order == 8 && r.span == 2 && r.depth == 3 && r.leaf_size == 0 &&
               r.near_field_in_float && r.tightenings == 0,
           "the choices");
    expect(r.boxes > 8 && r.far_pairs > 0 && r.near_pairs > 0 && r.work > 0 &&
               r.interact_flops > 0 && r.interact_double_flops <= r.interact_flops &&
               r.ranks == 1 && r.set_points_bytes == 0 && r.evaluate_bytes == 0,
           "the counts");
    expect(when == SelfCheck::never || (r.sampled_potential_error.value() < 1e-2 &&
                                        r.sampled_gradient_error.value() < 1e-2),
           "the sampled errors");
    const shiftless::Timings& s = r.seconds;
    expect(s.plan > 0 && s.set_points > 0 && s.evaluate > 0, "the times of the calls");
    for (const double part : {s.sort, s.tree, s.lists, s.permute, s.aggregate, s.interact,
                              s.accumulate, s.evaluate_far, s.near, s.self_check, s.exchange})
      expect(part >= 0, "the times of the phases");
  }
}

/// Four leaves in a row make six far pairs, and the first is far from half of the points.
void check_bilinear_forms() {
  using Forms = shiftless::BilinearForms<Exec>;
  const auto one = KOKKOS_LAMBDA(int, const Forms::Vector& v) { v(0) = 1; };
  const auto count = KOKKOS_LAMBDA(const shiftless::BoxPair& pair, const Forms::ConstVector& v,
                                   const Forms::Vector& l) {
    l(0) += pair.target.level == pair.source.level && pair.offset[0] != 0 ? v(0) : 0;
  };
  Forms forms(Exec(), 2, 2, 1);
  forms.set_points(chain(n, 2));
  const shiftless::BoxPlace root = forms.root();
  expect(root.level == 0 && root.side >= n - 1 && root.center[0] > 0, "the root");
  expect(forms.pairs() == 6, "the number of pairs");
  const Column far("far", n);
  forms.sum(one, count, far);
  expect_near(first_of(far), n / 2.0, 0.02, "sum");
  const Column by_steps("by_steps", n);
  forms.aggregate(one);
  forms.interact(count);
  forms.evaluate(one, by_steps);
  expect(first_of(by_steps) == first_of(far), "the three steps");
  forms.for_each_point(KOKKOS_LAMBDA(int i, const Forms::ConstVector& l) { by_steps(i) = -l(0); });
  expect(first_of(by_steps) == -first_of(far), "for_each_point");
  const Column sides("sides", forms.pairs());
  forms.for_each_pair(
      KOKKOS_LAMBDA(const shiftless::BoxPair& pair) { sides(pair.index) = pair.source.side; });
  expect(first_of(sides) == root.side / 4, "for_each_pair");
}

void check_paper_method() {
  for (const auto nodes : {shiftless::Nodes::paper, shiftless::Nodes::chebyshev}) {
    shiftless::PaperOptions options{2, nodes};
    options.nodes_per_axis = 4;
    options.memory_limit = 100000000;
    shiftless::PaperMethod method(Exec(), shiftless::Coulomb{}, options);
    const Column potential("potential", n);
    method.set_points(chain(n, 3));
    method.evaluate(ones(n), potential, Table("gradient", n, 3));
    expect_near(first_of(potential), along_chain(inverse), 1e-2, "PaperMethod");
    expect(method.report().depth == options.depth, "PaperMethod's report");
  }
}

}  // namespace release_1

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  release_1::check_kernels();
  release_1::check_calls();
  release_1::check_cells();
  release_1::check_options_and_report();
  release_1::check_bilinear_forms();
  release_1::check_paper_method();
  return release_1::failures;
}
