#include "harness/coupled.hpp"

#include <complex>
#include <map>
#include <random>

namespace shiftless::tests {
namespace {

double inner(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// Equation 71 of Springel, Yoshida and White (2001), as polynomials in u = r / h.
Derivatives of_spline(double r, double h) {
  if (r >= h) return formula_of(Coulomb{})(r);
  const double u = r / h;
  // From the power -1 on.
  const std::array<double, 7> coefficients =
      u < 0.5 ? std::array{0.0, 14.0 / 5, 0.0, -16.0 / 3, 0.0, 48.0 / 5, -32.0 / 5}
              : std::array{-1.0 / 15, 16.0 / 5, 0.0, -32.0 / 3, 16.0, -48.0 / 5, 32.0 / 15};
  std::array<double, 4> sums{};
  for (int i = 0; i < 7; ++i) {
    double factor = coefficients[i] / h;
    for (int order = 0, power = i - 1; order < 4 && factor != 0; ++order, --power) {
      sums[order] += factor * std::pow(u, power);
      factor *= power / h;
    }
  }
  return {sums[0], sums[1], sums[2], sums[3]};
}

Terms with_hessian(const Derivatives& f, const Point& d, const Source& source, int dimension) {
  const double r = std::sqrt(inner(d, d));
  const auto field = field_of_pair(f, d, source.charge.real(), source.dipole);
  Terms terms{{1, dimension, dimension * dimension}, {field[0], field[1], field[2], field[3]}};
  const bool acts = std::isfinite(f.value);
  const double a = r > 0 ? f.first / r : acts ? f.second : 0;
  const double b = r > 0 ? (f.second - a) / (r * r) : 0;
  const double c = r > 0 ? (f.third - 3 * b * r) / (r * r * r) : 0;
  const Point& p = source.dipole;
  for (int i = 0; i < dimension; ++i) {
    for (int j = 0; j < dimension; ++j) {
      const double unit = i == j ? 1 : 0;
      terms.values[1 + dimension + i * dimension + j] =
          source.charge.real() * (a * unit + b * d[i] * d[j]) -
          b * (unit * inner(p, d) + p[i] * d[j] + p[j] * d[i]) - c * d[i] * d[j] * inner(p, d);
    }
  }
  return terms;
}

template <class View>
std::vector<double> real_and_imaginary(const View& view) {
  const auto mirror = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
  std::vector<double> parts;
  for (std::size_t i = 0; i < view.extent(0); ++i) {
    for (std::size_t j = 0; j < view.extent(1); ++j)
      parts.insert(parts.end(), {mirror.access(i, j).real(), mirror.access(i, j).imag()});
  }
  return parts;
}

}  // namespace

Coupled::Coupled(const std::vector<Point>& points, int dimension) {
  std::mt19937_64 random(points.size());
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto vector = [&](double size) {
    return Point{size * uniform(random), size * uniform(random),
                 dimension == 3 ? size * uniform(random) : 0};
  };
  for (const Point& point : points) {
    const Point charge = vector(1);
    sources.push_back(
        {point, {charge[0], charge[1]}, vector(0.1), vector(0.1), vector(1), vector(1)});
  }
}

void Coupled::exclude_some() {
  const auto count = static_cast<std::int64_t>(sources.size());
  for (std::int64_t i = 0; i + 1 < count / 2; i += 2) {
    excluded.pairs.insert(excluded.pairs.end(), {{i, i + 1}, {i + count / 2, i}});
    excluded.scales.insert(excluded.scales.end(), {0, 0.5});
    // A bond outweighs all other pairs.
    sources[i + 1].position = moved({sources[i].normal}, 3e-3, sources[i].position)[0];
  }
}

PairOutputs hessian_pair(const Formula& formula, int dimension) {
  return [=](const Point& d, const Source& source, double /*softening*/) {
    return with_hessian(formula(std::sqrt(inner(d, d))), d, source, dimension);
  };
}

PairOutputs pair_of(Spline /*kernel*/) {
  return [](const Point& d, const Source& source, double softening) {
    return with_hessian(of_spline(std::sqrt(inner(d, d)), std::max(softening, source.softening)), d,
                        source, 3);
  };
}

PairOutputs pair_of(Helmholtz kernel) {
  return [k = kernel.wavenumber](const Point& d, const Source& source, double /*softening*/) {
    using Complex = std::complex<double>;
    const double r = std::sqrt(inner(d, d));
    if (r == 0) return Terms{{2, 6}};
    const Complex value = std::polar(1 / r, k * r);
    const Complex rate(-1 / r, k);
    const Complex a = rate * value / r;
    const Complex b = ((rate * rate + 1 / (r * r)) * value - a) / (r * r);
    const Complex q(source.charge.real(), source.charge.imag());
    const Complex along(inner(source.dipole, d), inner(source.imaginary_dipole, d));
    const Complex potential = q * value - a * along;
    Terms terms{{2, 6}, {potential.real(), potential.imag()}};
    for (int i = 0; i < 3; ++i) {
      const Complex slope =
          (q * a - b * along) * d[i] - a * Complex(source.dipole[i], source.imaginary_dipole[i]);
      terms.values[2 + 2 * i] = slope.real();
      terms.values[3 + 2 * i] = slope.imag();
    }
    return terms;
  };
}

PairOutputs pair_of(Stokes /*kernel*/) {
  return [](const Point& d, const Source& source, double /*softening*/) {
    const double r = std::sqrt(inner(d, d));
    if (r == 0) return Terms{{1, 3}};
    const double r3 = r * r * r;
    const double pull = inner(source.force, d) / r3;
    const double stress = inner(source.dipole, d) * inner(source.normal, d) / (r3 * r * r);
    const double trace = inner(source.dipole, source.normal) / r3;
    Terms terms{{1, 3}, {pull / (4 * M_PI) + (trace - 3 * stress) / (2 * M_PI)}};
    for (int i = 0; i < 3; ++i)
      terms.values[1 + i] = (source.force[i] / r + (pull - 6 * stress) * d[i]) / (8 * M_PI);
    return terms;
  };
}

Outputs sum_pairs(const PairOutputs& pair, const Coupled& problem) {
  Outputs exact;
  std::vector<std::map<std::size_t, double>> scales(problem.target_count());
  for (std::size_t k = 0; k < problem.excluded.pairs.size(); ++k) {
    const auto [i, j] = problem.excluded.pairs[k];
    scales[i][j] = scales[j][i] = problem.excluded.scales[k];
  }
  for (std::size_t i = 0; i < problem.target_count(); ++i) {
    const Point& x = problem.targets ? (*problem.targets)[i] : problem.sources[i].position;
    Terms sum{};
    for (std::size_t j = 0; j < problem.sources.size(); ++j) {
      if (!problem.targets && i == j) continue;
      Source source = problem.sources[j];
      if (!problem.has_dipoles) source.dipole = source.imaginary_dipole = {};
      const Point& y = source.position;
      const Terms terms = pair({x[0] - y[0], x[1] - y[1], x[2] - y[2]}, source,
                               problem.targets ? 0 : problem.sources[i].softening);
      sum.widths = terms.widths;
      const auto scaled = scales[i].find(j);
      const double scale = scaled == scales[i].end() ? 1 : scaled->second;
      for (std::size_t k = 0; k < sum.values.size(); ++k) sum.values[k] += scale * terms.values[k];
    }
    exact.resize(sum.widths[2] > 0 ? 3 : 2);
    const double* next = sum.values.data();
    for (std::size_t part = 0; part < exact.size(); next += sum.widths[part++])
      exact[part].insert(exact[part].end(), next, next + sum.widths[part]);
  }
  return exact;
}

void check_within(const Outputs& outputs, const Outputs& exact, double tolerance) {
  REQUIRE(outputs.size() == exact.size());
  for (std::size_t part = 0; part < outputs.size(); ++part) {
    const double share_of_tolerance = relative_error(outputs[part], exact[part]) / tolerance;
    CAPTURE(part);
    CHECK(share_of_tolerance <= 1);
  }
}

Waves complex_charges(const Coupled& problem) {
  Waves view("charges", problem.sources.size());
  const auto mirror = Kokkos::create_mirror_view(view);
  for (std::size_t i = 0; i < view.size(); ++i) mirror(i) = problem.sources[i].charge;
  Kokkos::deep_copy(view, mirror);
  return view;
}

WaveTable complex_dipoles(const Coupled& problem) {
  WaveTable view("dipoles", problem.sources.size(), 3);
  const auto mirror = Kokkos::create_mirror_view(view);
  for (std::size_t i = 0; i < view.size(); ++i) {
    const Source& source = problem.sources[i / 3];
    mirror(i / 3, i % 3) =
        Kokkos::complex<double>(source.dipole[i % 3], source.imaginary_dipole[i % 3]);
  }
  Kokkos::deep_copy(view, mirror);
  return view;
}

std::vector<double> parts_of(const Waves& view) { return real_and_imaginary(view); }
std::vector<double> parts_of(const WaveTable& view) { return real_and_imaginary(view); }

Scalars real_charges(const Coupled& problem) {
  std::vector<double> charges;
  charges.reserve(problem.sources.size());
  for (const Source& source : problem.sources) charges.push_back(source.charge.real());
  return to_view(charges);
}

}  // namespace shiftless::tests
