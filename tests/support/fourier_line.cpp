#include "support/fourier_line.hpp"

#include <complex>

#include "harness/boxes.hpp"

namespace shiftless::tests {

/// Lane i of a pack gets i + 1 times the line, and the last lane is given back.
template <class Real>
struct TransformLine {
  using Line = detail::FourierLine<Exec, Real>;
  using P = typename Line::P;

  typename Line::Roots roots;
  detail::Span<double> values;

  KOKKOS_INLINE_FUNCTION void operator()(const detail::Team<Exec>& team) const {
    Line line(team, roots);
    const int size = static_cast<int>(roots.size());
    const P factors = P::generate([](int lane) { return static_cast<Real>(lane + 1); });
    detail::team_for<Exec>(team, size, [&](int i) {
      line[i] = {factors * static_cast<Real>(values[i]),
                 factors * static_cast<Real>(values[size + i])};
    });
    line.transform(team);
    detail::team_for<Exec>(team, size, [&](int i) {
      values[i] = line[i].real[P::width - 1] / P::width;
      values[size + i] = line[i].imaginary[P::width - 1] / P::width;
    });
  }
};

TEMPLATE_TEST_CASE("The fast Fourier transform is the plain one", "[components][small]", float,
                   double) {
  const int size = GENERATE(1, 2, 3, 4, 5, 8, 25, 30, 81, 360);
  const std::vector<double> given = samples::charges(2 * std::int64_t{size});
  std::vector<double> exact(given.size());
  for (int k = 0; k < size; ++k) {
    std::complex<double> sum;
    for (int j = 0; j < size; ++j)
      sum += std::complex(given[j], given[size + j]) *
             std::polar(1.0, -2 * M_PI * (j * k % size) / size);
    exact[k] = sum.real();
    exact[size + k] = sum.imag();
  }

  std::vector<detail::Complex<TestType>> roots;
  detail::append_roots_of_unity(size, roots);
  detail::Buffer<Exec, detail::Complex<TestType>> room("roots");
  Uploads uploads;
  const TransformLine<TestType> transform{room.upload(Exec(), roots), uploads.of(given)};
  detail::for_each_team("transform", Exec(), 1, TransformLine<TestType>::Line::scratch(size),
                        transform);
  CAPTURE(size);
  CHECK(relative_error(downloaded(transform.values), exact) <
        10 * std::numeric_limits<TestType>::epsilon());
}

}  // namespace shiftless::tests
