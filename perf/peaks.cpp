// The two hot phases against what the machine can do at best, and our product against the
// library's.
#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
#include <KokkosBlas3_gemm.hpp>
#endif

#include "benchmarks.hpp"
#include "control/parameters.hpp"
#include "shiftless/detail/kernels/charge_rule.hpp"
#include "support/gemm.hpp"

namespace shiftless::perf {

using detail::Index;

template <class Real>
using Matrix = Kokkos::View<Real**, Kokkos::LayoutLeft>;

template <class Real>
Matrix<Real> filled(int rows, int columns) {
  Matrix<Real> matrix("matrix", rows, columns);
  Kokkos::parallel_for(
      "fill", rows * columns,
      KOKKOS_LAMBDA(int i) { matrix.data()[i] = static_cast<Real>(i % 997) / 997; });
  return matrix;
}

/// Nothing but the arithmetic of a pair, on sources in cache and two packs of targets in registers.
template <class Real, class Formula = Coulomb>
double peak_pair_rate() {
  using P = detail::PackOf<Exec, Real>;
  constexpr int sources = 1024;
  const Index groups = 2000 * Index{Exec().concurrency()};
  const Matrix<Real> points = filled<Real>(4, sources);
  const Matrix<Real> out("out", groups, 1);
  const auto body = KOKKOS_LAMBDA(Index group) {
    P at[2][3];
    detail::FieldOf<P> sums[2];
    for (int t = 0; t < 2; ++t) {
      for (int a = 0; a < 3; ++a)
        at[t][a] =
            P::generate([&](int lane) { return static_cast<Real>(2 + t + a + lane + group % 7); });
    }
    for (int j = 0; j < sources; ++j) {
      SHIFTLESS_UNROLL
      for (int t = 0; t < 2; ++t) {
        const P e[3] = {P::splat(points(0, j)) - at[t][0], P::splat(points(1, j)) - at[t][1],
                        P::splat(points(2, j)) - at[t][2]};
        const detail::Distance<P> distance[1] = {{e[0] * e[0] + e[1] * e[1] + e[2] * e[2], 0}};
        P slopes[1][2];
        find_slopes(Formula{}, distance, slopes);
        const detail::PointCharge<P, false> source{P::splat(points(3, j)), {}};
        detail::add_radial_field<3>(slopes[0], e, source, sums[t]);
      }
    }
    SHIFTLESS_UNROLL
    for (int a = 0; a < 4; ++a) out(group, 0) += (sums[0][a] + sums[1][a]).sum();
  };
  return static_cast<double>(groups) * sources * 2 * P::width /
         seconds_of([&] { detail::for_each("pairs", Exec(), 0, groups, body); });
}

template <class A, class B, class C>
void library_gemm([[maybe_unused]] const A& a, [[maybe_unused]] const B& b,
                  [[maybe_unused]] const C& c) {
#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
  KokkosBlas::gemm("N", "N", 1, a, b, 0, c);
#else
  throw std::invalid_argument("this benchmark compares with KokkosKernels, which this build lacks");
#endif
}

template <class Real>
double peak_gemm_rate() {
  constexpr int n = 1536;
  const Matrix<Real> a = filled<Real>(n, n);
  const Matrix<Real> c = filled<Real>(n, n);
  return 2.0 * n * n * n / seconds_of([&] { library_gemm(a, a, c); });
}

io::Json time_against_peaks(const Settings& settings) {
  const Particles particles(settings.shape, settings.n);
  Plan plan(Exec(), Coulomb{}, Options{settings.tolerance, SelfCheck::never});
  plan.prepare();
  particles.sum_with(plan);
  const Report& report = plan.report();
  std::map<std::string, std::vector<double>> rounds;
  for (int round = 0; round < settings.rounds; ++round) {
    const double pairs = detail::Accuracy(Options{settings.tolerance}).is_loose()
                             ? peak_pair_rate<float, detail::Estimated<3>>()
                         : report.near_field_in_float ? peak_pair_rate<float>()
                                                      : peak_pair_rate<double>();
    plan.evaluate(particles.charges, particles.potential, particles.gradient);
    const double gemm_seconds =
        (report.interact_flops - report.interact_double_flops) / peak_gemm_rate<float>() +
        report.interact_double_flops / peak_gemm_rate<double>();
    const double near = static_cast<double>(report.near_pairs) / report.seconds.near;
    rounds["peak_pairs_per_s"].push_back(pairs);
    rounds["near_pairs_per_s"].push_back(near);
    rounds["near_share_of_peak"].push_back(near / pairs);
    rounds["gemm_flop_per_s"].push_back(report.interact_flops / gemm_seconds);
    rounds["interact_flop_per_s"].push_back(report.interact_flops / report.seconds.interact);
    rounds["interact_share_of_gemm"].push_back(gemm_seconds / report.seconds.interact);
  }
  io::Json json;
  for (const auto& [name, values] : rounds) json[name] = median(values);
  return json;
}

/// The eight products in which a chunk of families sends its messages.
io::Json time_product(int size, int rank, int rounds) {
  constexpr int families = 384;
  constexpr int classes = 8;
  const Matrix<float> block = filled<float>(rank, size);
  const Matrix<float> moments = filled<float>(classes * size, families);
  const Matrix<float> sent = filled<float>(classes * rank, families);
  detail::BlockDiagonalStore<Exec, float> sending;
  sending.generate(
      Exec(), std::vector(classes, std::pair(rank, size)),
      [](int, detail::Span<float> values) { std::fill_n(values.data(), values.size(), 1.0F); });
  const auto rows_of = [](const Matrix<float>& all, int part, int rows) {
    return Kokkos::subview(all, std::make_pair(part * rows, (part + 1) * rows), Kokkos::ALL);
  };
  const std::vector<double> seconds =
      in_turns(10 * rounds,
               {[&] {
                  detail::gemm<Exec, float>(
                      Exec(), sending.matrix(), {moments.data(), Index{classes} * size * families},
                      {sent.data(), Index{classes} * rank * families}, families);
                },
                [&] {
                  for (int part = 0; part < classes; ++part)
                    library_gemm(block, rows_of(moments, part, size), rows_of(sent, part, rank));
                }});
  const double flops = 2.0 * size * rank * families * classes;
  return {{"size", size},
          {"rank", rank},
          {"ours_flop_per_s", flops / seconds[0]},
          {"kokkos_blas_flop_per_s", flops / seconds[1]}};
}

io::Json time_products(const Settings& settings) {
  return {time_product(64, 128, settings.rounds), time_product(208, 480, settings.rounds),
          time_product(432, 1024, settings.rounds)};
}

}  // namespace shiftless::perf
