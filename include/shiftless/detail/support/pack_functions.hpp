// The members of Pack that need an intrinsic or a series.
#pragma once

#include <cstdint>
#include <limits>

#include "shiftless/detail/support/pack.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

// The operations on full packs for which the compiler's vector types have no spelling.
#if SHIFTLESS_PACK_BYTES == 64
#define SHIFTLESS_HAS_INTRINSICS
inline unsigned lanes_below(__m512 a, __m512 b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
inline unsigned lanes_below(__m512d a, __m512d b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
inline __m512 square_root(__m512 a) { return _mm512_maskz_sqrt_ps(0xFFFF, a); }
inline __m512d square_root(__m512d a) { return _mm512_maskz_sqrt_pd(0xFF, a); }
inline __m512 hardware_rsqrt(__m512 a) { return _mm512_maskz_rsqrt14_ps(0xFFFF, a); }
inline __m512d hardware_rsqrt(__m512d a) { return _mm512_maskz_rsqrt14_pd(0xFF, a); }
inline __m512 hardware_inverse(__m512 a) { return hardware_rsqrt(a) * hardware_rsqrt(a); }
#elif SHIFTLESS_PACK_BYTES == 32
#define SHIFTLESS_HAS_INTRINSICS
inline unsigned lanes_below(__m256 a, __m256 b) {
  return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
inline unsigned lanes_below(__m256d a, __m256d b) {
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
}
inline __m256 square_root(__m256 a) { return _mm256_sqrt_ps(a); }
inline __m256d square_root(__m256d a) { return _mm256_sqrt_pd(a); }
inline __m256 hardware_rsqrt(__m256 a) { return _mm256_rsqrt_ps(a); }
inline __m256d hardware_rsqrt(__m256d a) {
  return _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(a)));
}
inline __m256 hardware_inverse(__m256 a) { return _mm256_rcp_ps(a); }
#elif SHIFTLESS_PACK_BYTES == 16 && defined(__SSE2__)
#define SHIFTLESS_HAS_INTRINSICS
inline unsigned lanes_below(__m128 a, __m128 b) { return _mm_movemask_ps(_mm_cmplt_ps(a, b)); }
inline unsigned lanes_below(__m128d a, __m128d b) { return _mm_movemask_pd(_mm_cmplt_pd(a, b)); }
inline __m128 square_root(__m128 a) { return _mm_sqrt_ps(a); }
inline __m128d square_root(__m128d a) { return _mm_sqrt_pd(a); }
inline __m128 hardware_rsqrt(__m128 a) { return _mm_rsqrt_ps(a); }
inline __m128 hardware_inverse(__m128 a) { return _mm_rcp_ps(a); }
#elif SHIFTLESS_PACK_BYTES == 16 && defined(__aarch64__)
#define SHIFTLESS_HAS_INTRINSICS
inline unsigned lanes_below(float32x4_t a, float32x4_t b) {
  return vaddvq_u32(vcltq_f32(a, b) & uint32x4_t{1, 2, 4, 8});
}
inline unsigned lanes_below(float64x2_t a, float64x2_t b) {
  return vaddvq_u64(vcltq_f64(a, b) & uint64x2_t{1, 2});
}
inline float32x4_t square_root(float32x4_t a) { return vsqrtq_f32(a); }
inline float64x2_t square_root(float64x2_t a) { return vsqrtq_f64(a); }
// NEON's estimates have 8 bits, so they take a step to be as good as those of x86.
inline float32x4_t hardware_rsqrt(float32x4_t a) {
  const float32x4_t y = vrsqrteq_f32(a);
  return y * vrsqrtsq_f32(a, y * y);
}
inline float32x4_t hardware_inverse(float32x4_t a) {
  const float32x4_t y = vrecpeq_f32(a);
  return y * vrecpsq_f32(a, y);
}
#endif

// From portable code, GCC would move these lanes one by one.
#if SHIFTLESS_PACK_BYTES >= 32
inline __m256 side_by_side(__m128 low, __m128 high) { return _mm256_set_m128(high, low); }
#endif
#if SHIFTLESS_PACK_BYTES == 64
inline __m512d side_by_side(__m256d low, __m256d high) {
  return _mm512_maskz_insertf64x4(0xFF, _mm512_castpd256_pd512(low), high, 1);
}
inline __m512 side_by_side(__m256 low, __m256 high) {
  return _mm512_castpd_ps(side_by_side(_mm256_castps_pd(low), _mm256_castps_pd(high)));
}
#endif

template <class Real, int Width>
template <class Part>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::joined(const Part& low,
                                                                        const Part& high) {
#if SHIFTLESS_PACK_BYTES >= 32
  return of(side_by_side(low.lanes, high.lanes)).in_register();
#else
  return generate([&](int i) { return (i < Part::width ? low : high)[i % Part::width]; });
#endif
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION unsigned Pack<Real, Width>::below(const Pack& limit) const {
#ifdef SHIFTLESS_HAS_INTRINSICS
  if constexpr (Width > 1) return lanes_below(lanes, limit.lanes);
#endif
  unsigned bits = 0;
  for (int i = 0; i < Width; ++i) bits |= unsigned{(*this)[i] < limit[i]} << i;
  return bits;
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::times_plus(
    const Pack& factor, const Pack& term) const {
#if SHIFTLESS_PACK_BYTES == 64
  if constexpr (std::is_same_v<Real, double> && Width == 8)
    return of(_mm512_fmadd_pd(lanes, factor.lanes, term.lanes));
#elif SHIFTLESS_PACK_BYTES == 32 && defined(__FMA__)
  if constexpr (std::is_same_v<Real, double> && Width == 4)
    return of(_mm256_fmadd_pd(lanes, factor.lanes, term.lanes));
#endif
  return generate([&](int i) { return std::fma((*this)[i], factor[i], term[i]); });
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::sqrt() const {
#ifdef SHIFTLESS_HAS_INTRINSICS
  if constexpr (Width > 1) return of(square_root(lanes));
#endif
  return generate([this](int i) { return math::sqrt((*this)[i]); });
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::rsqrt() const {
#ifdef SHIFTLESS_HAS_INTRINSICS
  if constexpr (Width > 1 && std::is_same_v<Real, float>) {
    const Pack y = of(hardware_rsqrt(lanes));
    return (0.5 * y) * (3 - (*this * y).in_register() * y);
  } else if constexpr (Width > 2) {
    // One step of fifth order takes 11 bits to 53.
    const Pack y = of(hardware_rsqrt(lanes));
    const Pack e = 1 - (*this * y).in_register() * y;
    // AVX2 makes its estimate in float, and shows here if it left that range.
    const Pack e2 = e * e;
    if (__builtin_expect(e2.below(1e-6) == (1U << Width) - 1, 1)) {
      return y + y * (e * 0.5 + e2 * (0.375 + e * (0.3125 + e * 0.2734375)));
    }
  }
#endif
  if constexpr (Width == 1) {
    return of(math::rsqrt(lanes));
  } else {
    return 1 / sqrt();
  }
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::estimated_rsqrt() const {
#ifdef SHIFTLESS_HAS_INTRINSICS
  if constexpr (Width > 1) return of(hardware_rsqrt(lanes));
#endif
  return rsqrt();
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::estimated_inverse() const {
#ifdef SHIFTLESS_HAS_INTRINSICS
  if constexpr (Width > 1) return of(hardware_inverse(lanes));
#endif
  return rsqrt() * rsqrt();
}

/// The bits of a pack, for the exponent arithmetic of exp and log.
template <class Real, int Width>
struct FloatBits {
  using Integer = std::conditional_t<std::is_same_v<Real, float>, std::uint32_t, std::uint64_t>;
  using type = typename Lanes<Integer, Width>::type;
  static constexpr int mantissa = std::numeric_limits<Real>::digits - 1;
  static constexpr int bias = std::numeric_limits<Real>::max_exponent - 1;
  /// Adding this leaves a small whole number in the lowest bits.
  static constexpr double shifter = 1.5 * static_cast<double>(Integer{1} << mantissa);
};

inline constexpr double ln_two = 0.69314718055994530942;

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::exp() const {
  if constexpr (Width == 1) {
    return of(math::exp(lanes));
  } else {
    using Bits = FloatBits<Real, Width>;
    // ln 2 in two parts, the first so short that its multiples are exact.
    constexpr double ln_two_head = 0.693359375;
    constexpr double ln_two_tail = -2.1219444005469058277e-4;
    constexpr int terms = std::is_same_v<Real, float> ? 7 : 12;
    // The ends of the range give the exponent fields of zero and of infinity.
    const Pack lowest = -Bits::bias * ln_two;
    const Pack highest = (Bits::bias + 1) * ln_two;
    const Pack x = if_below(lowest, lowest, highest.if_below(*this, highest, *this));
    const Pack shifted = (x * (1 / ln_two) + Bits::shifter).in_register();
    const Pack twos = (shifted - Bits::shifter).in_register();
    const Pack rest = ((x - twos * ln_two_head).in_register() - twos * ln_two_tail).in_register();
    double coefficient = 1;
    SHIFTLESS_UNROLL
    for (int k = 2; k <= terms; ++k) coefficient /= k;
    Pack series = coefficient;
    SHIFTLESS_UNROLL
    for (int k = terms; k > 0; --k) series = series * rest + (coefficient *= k);
    const auto power = (reinterpret_cast<typename Bits::type>(shifted.lanes) + Bits::bias)
                       << Bits::mantissa;
    return series * of(reinterpret_cast<Native>(power));
  }
}

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> Pack<Real, Width>::log() const {
  using Limits = std::numeric_limits<Real>;
  if constexpr (Width == 1) {
    return of(math::log(lanes));
  } else {
    if ((splat(Limits::min()).below(*this) & below(splat(Limits::max()))) != (1U << Width) - 1) {
      return generate([this](int i) { return math::log((*this)[i]); });
    }
    using Bits = FloatBits<Real, Width>;
    const auto bits = [](const Pack& x) { return reinterpret_cast<typename Bits::type>(x.lanes); };
    const auto number = [](typename Bits::type x) { return of(reinterpret_cast<Native>(x)); };
    // x = 2^twos * m with m between sqrt(1/2) and sqrt(2), and ln m = 2 artanh((m - 1) / (m + 1)).
    const auto exponent = (bits(*this) + (bits(1) - bits(0.70710678118654752))) >> Bits::mantissa;
    const Pack m = number(bits(*this) + bits(1) - (exponent << Bits::mantissa));
    const Pack twos =
        (number(exponent + bits(Bits::shifter)) - (Bits::shifter + Bits::bias)).in_register();
    const Pack s = (m - 1) / (m + 1);
    constexpr int terms = std::is_same_v<Real, float> ? 4 : 9;
    Pack series = 2.0 / (2 * terms + 1);
    SHIFTLESS_UNROLL
    for (int k = terms - 1; k >= 0; --k) series = series * (s * s) + 2.0 / (2 * k + 1);
    return twos * ln_two + s * series;
  }
}

#undef SHIFTLESS_HAS_INTRINSICS

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
