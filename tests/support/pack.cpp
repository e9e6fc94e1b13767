// The SIMD pack against the standard library, in whichever instruction set this is compiled for.
#include <limits>
#include <numeric>
#include <shiftless/detail/support/records.hpp>

#include "harness/catch.hpp"

namespace shiftless::tests {
namespace {

template <class Real>
void check_pack() {
  using P = detail::Pack<Real, detail::native_width<Real>>;
  using Limits = std::numeric_limits<Real>;
  const auto worst_error = [](double low, double high, const auto& argument, const auto& ours,
                              const auto& exact) {
    long double worst = 0;
    for (int step = 0; step < 20000; step += P::width) {
      const P x = P::generate([&](int lane) {
        return static_cast<Real>(argument(low + (high - low) * (step + lane) / 20000));
      });
      const P y = ours(x);
      for (int lane = 0; lane < P::width; ++lane) {
        const long double error = std::abs(y[lane] / exact(static_cast<long double>(x[lane])) - 1);
        worst = detail::is_finite(error) ? std::max(worst, error) : 1e300;
      }
    }
    return worst / Limits::epsilon();
  };
  const double range = Limits::max_exponent10 - 1;
  const auto power = [](double x) { return std::pow(10, x); };
  const auto plain = [](double x) { return x; };
  CHECK(worst_error(
            -range, range, power, [](P x) { return x.rsqrt(); },
            [](auto x) { return 1 / std::sqrt(x); }) < 3);
  CHECK(worst_error(
            -range, range, power, [](P x) { return x.sqrt(); },
            [](auto x) { return std::sqrt(x); }) < 1);
  CHECK(worst_error(
            -range, range + 0.1, power, [](P x) { return x.log(); },
            [](auto x) { return std::log(x); }) < 3);
  CHECK(worst_error(
            0.501, 2, plain, [](P x) { return x.log(); }, [](auto x) { return std::log(x); }) < 3);
  CHECK(worst_error(
            -2.3 * range, 2.3 * range, plain, [](P x) { return x.exp(); },
            [](auto x) { return std::exp(x); }) < 4);

  if constexpr (std::is_same_v<Real, float>) {
    constexpr double promised = 3.7e-4 / Limits::epsilon();
    CHECK(worst_error(
              -30, 30, power, [](P x) { return x.estimated_rsqrt(); },
              [](auto x) { return 1 / std::sqrt(x); }) < promised);
    CHECK(worst_error(
              -30, 30, power, [](P x) { return x.estimated_inverse(); },
              [](auto x) { return 1 / x; }) < promised);
  }

  CHECK(P(-1e30).exp()[0] == 0);
#ifndef __FAST_MATH__
  CHECK(std::isinf(P(1e30).exp()[0]));
  CHECK(std::isnan(P(-1).log()[0]));
#endif
  const P counting = P::generate([](int lane) { return static_cast<Real>(lane + 1); });
  CHECK(2 * counting.sum() == P::width * (P::width + 1));
  Real sums[4];
  P::sum_each(counting, 1, -counting, counting * counting, sums);
  CHECK(sums[0] == counting.sum());
  CHECK(sums[1] == P::width);
  CHECK(sums[2] == -counting.sum());
  CHECK(6 * sums[3] == P::width * (P::width + 1) * (2 * P::width + 1));
  CHECK((-counting).magnitude().greatest() == P::width);
  CHECK((-counting).greatest() == -1);
  CHECK(counting.below(2) == 1);
  CHECK(counting.if_below(2, 5, 0).sum() == 5);
}

template <class Real>
void check_records() {
  using P = detail::Pack<Real, detail::native_width<Real>>;
  std::vector<Real> values(8 * P::width);
  std::iota(values.begin(), values.end(), Real{0});
  // Every other record, from the last one down.
  const auto start = [](int lane) { return 8 * (P::width - 1 - lane); };
  const auto address = [&](int lane) { return &values[start(lane)]; };
  P four[4];
  detail::read_records(address, four);
  for (int i = 0; i < 4 * P::width; ++i) CHECK(four[i % 4][i / 4] == start(i / 4) + i % 4);

  P negated[4] = {-four[0], -four[1], -four[2], -four[3]};
  detail::write_records(address, negated);
  for (int i = 0; i < 8 * P::width; ++i) CHECK(values[i] == (i % 8 < 4 ? -i : i));
}

TEST_CASE("Records become the lanes of four packs, and back", "[pack][small]") {
  check_records<float>();
  check_records<double>();
}

TEST_CASE("Packs of float", "[pack][small]") { check_pack<float>(); }
TEST_CASE("Packs of double", "[pack][small]") { check_pack<double>(); }

}  // namespace
}  // namespace shiftless::tests
