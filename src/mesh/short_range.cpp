#include "mesh/short_range.hpp"

#include "mesh/short_range_pair.hpp"
#include "operators/modes.hpp"
#include "pairs/cluster_sum.hpp"
#include "shiftless/detail/pairs/wide_pairs.hpp"

namespace shiftless::detail {
namespace {

using Series = std::vector<double>;

/// Minus twice the derivative by r^2.
Series slope_of(const Series& series, double reach) {
  Series slope(series.size() + 1);
  for (std::size_t j = series.size() - 1; j > 0; --j)
    slope[j - 1] = slope[j + 1] - 8 * static_cast<double>(j) * series[j] / (reach * reach);
  slope[0] /= 2;
  slope.pop_back();
  return slope;
}

std::size_t terms_for(const Series& series, double error) {
  std::size_t terms = series.size();
  for (double tail = 0; terms > 1 && (tail += std::abs(series[terms - 1])) < error;) --terms;
  return terms;
}

/// Clenshaw's rule, at several places at once so that their latencies overlap.
template <class T, int count>
void find_values(const Series& series, const T (&x)[count], T (&values)[count]) {
  T above[count];
  for (int i = 0; i < count; ++i) values[i] = above[i] = 0;
  for (std::size_t j = series.size() - 1; j > 0; --j) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i)
      above[i] = std::exchange(values[i], 2 * x[i] * values[i] + (series[j] - above[i]));
  }
  for (int i = 0; i < count; ++i) values[i] = x[i] * values[i] + (series[0] - above[i]);
}

double value_of(const Series& series, double x) {
  double value[1];
  find_values(series, {x}, value);
  return value[0];
}

/// The same function, up to half of the reach.
Series within_half(const Series& series) {
  const int count = static_cast<int>(series.size());
  const std::vector<double> x = chebyshev_nodes(count);
  const auto value = [&](int node, int) { return value_of(series, (x[node] + 1) / 4 - 1); };
  return chebyshev_coefficients(Matrix::generate(count, 1, value), count, 1).values();
}

/// Appends the coefficients in the order of `ShortRange`.
void append_powers(const std::array<Series, ShortRange::parts>& parts, std::size_t terms,
                   Series& coefficients) {
  const Series powers = chebyshev_in_powers(static_cast<int>(terms) - 1, 1, 0);
  for (std::size_t power = terms; power-- > 0;) {
    for (const Series& series : parts) {
      double sum = 0;
      for (std::size_t j = terms; j-- > power;) sum += series[j] * powers[j * (j + 1) / 2 + power];
      coefficients.push_back(sum);
    }
  }
}

}  // namespace

template <class Exec>
ShortRangeKernel<Exec>::ShortRangeKernel(const Exec& exec, const KernelTraits& whole,
                                         const Split& split, bool for_tree)
    : traits_(whole), split_(split), terms_(for_tree ? reaches.size() : 1) {
  traits_.self_similar = false;
  traits_.finite_at_zero = traits_.is_short_range = true;
  for (int i = 0; i < sampled_reaches && for_tree && !split.is_whole; ++i) {
    Series series =
        i == 0 ? split.smooth_part(farthest_partner / 2) : within_half(for_samples_.back());
    for_samples_.push_back(std::move(series));
  }
  for (Series& series : for_samples_) series.resize(terms_for(series, 1e-3 * split.error()));

  Series coefficients;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    std::array<Series, ShortRange::parts> parts{split.smooth_part(reaches[i])};
    for (std::size_t j = 1; j < parts.size(); ++j) parts[j] = slope_of(parts[j - 1], reaches[i]);
    const int first = static_cast<int>(coefficients.size() / parts.size());
    append_powers(parts,
                  greater(terms_for(parts[0], 2 * split.error()),
                          terms_for(parts[1], 2 * split.error() * split.bandwidth)),
                  coefficients);
    terms_[i] = {first, static_cast<int>(coefficients.size() / parts.size())};
    if (i == 0) at_zero_ = {value_of(parts[0], -1.0), value_of(parts[1], -1.0)};
  }
  in_double_.upload(exec, coefficients);
  in_float_.upload(exec, {coefficients.begin(), coefficients.end()});
}

template <class Exec>
void ShortRangeKernel<Exec>::sample(double length, const Displacement* targets, int count,
                                    const Displacement& source, double* values) const {
  using P = Pack<double, native_width<double>>;
  const double ratio = length / split_.range;
  const GaussianShape gaussian{ScaledGaussian::in_units_of(split_.range, traits_.sigma).a, false};
  // Smaller boxes see less of the smooth part, and need fewer terms.
  const int halvings = std::clamp(std::ilogb(0.5 / ratio), 0, sampled_reaches - 1);
  const double stretch = 2 / square(std::ldexp(farthest_partner / 2, -halvings));
  sample_in_packs<P, 4>(targets, count, source, values, [&](P(&packs)[4]) {
    P x[4];
    P smooth[4];
    for (int i = 0; i < 4; ++i) x[i] = packs[i] * (square(ratio) * stretch) - 1;
    find_values(for_samples_[halvings], x, smooth);
    for (int i = 0; i < 4; ++i) {
      const P r2 = packs[i] * square(ratio);
      const P whole = split_.logarithm       ? Log2D{}.radial(r2)
                      : traits_.sigma > 0    ? gaussian.radial(r2)
                      : split_.softening > 0 ? Softened{split_.softening}.radial(r2)
                      : split_.screening > 0 ? Yukawa{split_.screening}.radial(r2)
                                             : r2.rsqrt();
      packs[i] = (whole - smooth[i]) * (split_.logarithm ? 1 : ratio);
    }
  });
}

template <class Exec>
FieldsAtZero ShortRangeKernel<Exec>::fields_at_zero() const {
  return FieldsAtZero::of_radial(
      -at_zero_[0] * split_.unit() + (split_.logarithm ? std::log(split_.range) : 0),
      -at_zero_[1] * split_.unit() / square(split_.range));
}

template <class Exec>
std::optional<FieldsAtZero> ShortRangeKernel<Exec>::whole_at_zero() const {
  if (const double epsilon = traits_.epsilon(); epsilon > 0)
    return FieldsAtZero::of_radial(1 / epsilon, 1 / (epsilon * square(epsilon)));
  if (traits_.sigma == 0) return {};
  const double value = M_2_SQRTPI * M_SQRT1_2 / traits_.sigma;
  return FieldsAtZero::of_radial(value, value / (3 * square(traits_.sigma)));
}

template <class Exec>
ShortRange ShortRangeKernel<Exec>::formula_within(double side) const {
  using Kind = ShortRange::Kind;
  const double farthest_pair = 2 * std::sqrt(3.0) * side / split_.range;
  std::size_t i = terms_.size() - 1;
  while (i > 0 && reaches[i] < farthest_pair) --i;
  return {split_.logarithm        ? Kind::logarithm
          : traits_.screening > 0 ? Kind::yukawa
          : traits_.sigma > 0     ? Kind::gaussian
          : traits_.epsilon() > 0 ? Kind::softened
                                  : Kind::coulomb,
          traits_.screening,
          traits_.sigma,
          traits_.epsilon(),
          split_.range,
          reaches[i] * split_.range,
          terms_[i].size(),
          in_double_.span().data() + Index{ShortRange::parts} * terms_[i].begin,
          in_float_.span().data() + Index{ShortRange::parts} * terms_[i].begin};
}

template <class Exec>
void ShortRangeKernel<Exec>::sum_pairs(const Exec& exec, const PairJob& job) const {
  if (traits_.is_spline)
    return sum_pairs_of(exec, SoftenedShortRange{formula_within(job.length)}, job);
  sum_pairs_of(exec, formula_within(job.length), job);
}

template <class Exec>
void ShortRangeKernel<Exec>::soften_far_pairs(const Exec& exec, const PairJob& job) const {
  if (traits_.is_spline)
    soften_far_pairs_of(exec, SoftenedShortRange{formula_within(job.length)}, job);
}

template <class Exec>
void ShortRangeKernel<Exec>::sum_clusters(const Exec& exec, const PairJob& job,
                                          const ClusterLists& lists,
                                          Buffer<Exec, char>& room) const {
  sum_clusters_of(exec, formula_within(lists.side), job, lists, room);
}

SHIFTLESS_COMPILE_CLASS(ShortRangeKernel)

}  // namespace shiftless::detail
