// A few floats or doubles that share an instruction: AVX-512, AVX2, NEON, or what the compiler
// makes of its portable vector types. Width 1 is a plain scalar, for GPUs.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "shiftless/detail/support/strict_math.hpp"
#include "shiftless/math.hpp"

// A program may compile its own kernels for another instruction set than the library's, so each
// set gets its own namespace.
#if defined(__AVX512F__)
#define SHIFTLESS_HOST_PACK_BYTES 64
#define SHIFTLESS_ISA avx512
#elif defined(__AVX2__)
#define SHIFTLESS_HOST_PACK_BYTES 32
#define SHIFTLESS_ISA avx2
#else
#define SHIFTLESS_HOST_PACK_BYTES 16
#define SHIFTLESS_ISA portable
#endif

// A GPU's compiler makes two passes, whose names must agree. That for the host has vectors.
#if defined(SHIFTLESS_DEVICE_PASS) || \
    (defined(SHIFTLESS_DEVICE_ONLY) && (defined(__CUDACC__) || defined(__HIPCC__)))
#define SHIFTLESS_PACK_BYTES 0
#else
#define SHIFTLESS_PACK_BYTES SHIFTLESS_HOST_PACK_BYTES
#endif

#if SHIFTLESS_PACK_BYTES > 0 && defined(__SSE2__)
#include <immintrin.h>
#elif SHIFTLESS_PACK_BYTES > 0 && defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Real>
inline constexpr int native_width = SHIFTLESS_PACK_BYTES > 0 ? SHIFTLESS_PACK_BYTES / sizeof(Real)
                                                             : 1;

template <class Real, int Width>
struct Lanes {
  using type [[gnu::vector_size(sizeof(Real) * Width)]] = Real;
};

template <class Real>
struct Lanes<Real, 1> {
  using type = Real;
};

template <class Real, int Width>
struct Pack {
  using value_type = Real;
  using Native = typename Lanes<Real, Width>::type;
  static constexpr int width = Width;
/// How many of them a loop can keep at hand.
#ifdef __aarch64__
  static constexpr int registers = Width > 1 ? 32 : 16;
#else
  static constexpr int registers = sizeof(Native) == 64 ? 32 : 16;
#endif

  Native lanes;

  /// In place of memcpy, by which GCC 12.2 with AVX-512 stores a constant (2, 2, 2, 0) as four
  /// twos.
  struct [[gnu::packed, gnu::may_alias]] InMemory {
    Native lanes;
  };

  Pack() = default;

  // Implicit, so that formulas can mix packs and constants.
  KOKKOS_FORCEINLINE_FUNCTION Pack(double value)  // NOLINT(google-explicit-constructor)
      : Pack(splat(static_cast<Real>(value))) {}

  KOKKOS_FORCEINLINE_FUNCTION static Pack of(const Native& lanes) {
    Pack pack;
    pack.lanes = lanes;
    return pack;
  }

  KOKKOS_FORCEINLINE_FUNCTION static Pack splat(Real value) { return of(value - Native{}); }

  KOKKOS_FORCEINLINE_FUNCTION static Pack load(const Real* from) {
    if constexpr (Width == 1) {
      return of(*from);
    } else {
      return of(reinterpret_cast<const InMemory*>(from)->lanes);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void store(Real* to) const {
    if constexpr (Width == 1) {
      *to = lanes;
    } else {
      reinterpret_cast<InMemory*>(to)->lanes = lanes;
    }
  }

  /// Each four lanes from the `address` of the first of them.
  template <class Address>
  KOKKOS_FORCEINLINE_FUNCTION static Pack load_fours(const Address& address, int first = 0) {
    if constexpr (Width == 4) {
      return load(address(first));
    } else {
      const auto low = Pack<Real, Width / 2>::load_fours(address, first);
      const auto high = Pack<Real, Width / 2>::load_fours(address, first + Width / 2);
      return joined(low, high);
    }
  }

  template <class Address>
  KOKKOS_FORCEINLINE_FUNCTION void store_fours(const Address& address, int first = 0) const {
    if constexpr (Width == 4) {
      store(address(first));
    } else {
      shuffled<0>(Half{}).store_fours(address, first);
      shuffled<Width / 2>(Half{}).store_fours(address, first + Width / 2);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Real operator[]([[maybe_unused]] int lane) const {
    if constexpr (Width == 1) {
      return lanes;
    } else {
      return lanes[lane];
    }
  }

  template <class Other>
  KOKKOS_FORCEINLINE_FUNCTION Pack<Other, Width> as() const {
    using Result = Pack<Other, Width>;
#if SHIFTLESS_PACK_BYTES > 0
    if constexpr (Width > 1)
      return Result::of(__builtin_convertvector(lanes, typename Result::Native));
#endif
    return Result::generate([this](int i) { return static_cast<Other>((*this)[i]); });
  }

  /// The pack whose lane i is lane(i).
  template <class Lane>
  KOKKOS_FORCEINLINE_FUNCTION static Pack generate(const Lane& lane) {
    if constexpr (Width == 1) {
      return of(lane(0));
    } else {
      return generate(lane, std::make_integer_sequence<int, Width>{});
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Real sum() const {
    if constexpr (Width <= 2) {
      return Width == 1 ? (*this)[0] : (*this)[0] + (*this)[Width - 1];
    } else {
      return folded<2>().sum();
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Real greatest() const {
    Real most = (*this)[0];
    for (int lane = 1; lane < Width; ++lane) most = (*this)[lane] > most ? (*this)[lane] : most;
    return most;
  }

  /// The sums of four packs, in fewer steps than one by one.
  KOKKOS_FORCEINLINE_FUNCTION static void sum_each(const Pack& a, const Pack& b, const Pack& c,
                                                   const Pack& d, Real (&sums)[4]) {
    if constexpr (Width < 4) {
      sums[0] = a.sum(), sums[1] = b.sum(), sums[2] = c.sum(), sums[3] = d.sum();
    } else {
      interleaved<2>(interleaved<1>(a, b), interleaved<1>(c, d)).template folded<4>().store(sums);
    }
  }

  /// Of each square of four lanes in four packs. Floats and doubles have different shuffles that
  /// take one step.
  KOKKOS_FORCEINLINE_FUNCTION static void transpose(Pack (&rows)[4]) {
    auto [a, b, c, d] = rows;
    if constexpr (sizeof(Real) == 4) {
      zip(a, b), zip(c, d);
      swap_runs<2>(a, c), swap_runs<2>(b, d);
      rows[0] = a.in_register(), rows[1] = c.in_register(), rows[2] = b.in_register(),
      rows[3] = d.in_register();
    } else {
      swap_runs<1>(a, b), swap_runs<1>(c, d);
      swap_runs<2>(a, c), swap_runs<2>(b, d);
      rows[0] = a, rows[1] = b, rows[2] = c, rows[3] = d;
    }
  }

  /// Adds the halves until this many lanes are left.
  template <int left>
  KOKKOS_FORCEINLINE_FUNCTION Pack<Real, left> folded() const {
    if constexpr (Width == left) {
      return *this;
    } else {
      return (shuffled<0>(Half{}) + shuffled<Width / 2>(Half{})).template folded<left>();
    }
  }

  /// Stops the compiler from regrouping a sum across this pack, or loading it again for each use.
  KOKKOS_FORCEINLINE_FUNCTION Pack in_register() const {
    if constexpr (sizeof(Native) > SHIFTLESS_HOST_PACK_BYTES) {
      // Floats that have become doubles fill two.
      const auto low = shuffled<0>(Half{}).in_register();
      const auto high = shuffled<Width / 2>(Half{}).in_register();
      return generate([&](int i) { return (i < Width / 2 ? low : high)[i % (Width / 2)]; });
    } else {
      return of(opaque(lanes));
    }
  }

  /// Bit i is set if lane i is below the limit.
  KOKKOS_FORCEINLINE_FUNCTION unsigned below(const Pack& limit) const;

  /// Each lane of `yes` where this is below the limit, else of `no`.
  KOKKOS_FORCEINLINE_FUNCTION Pack if_below(const Pack& limit, const Pack& yes,
                                            const Pack& no) const {
    return of(lanes < limit.lanes ? yes.lanes : no.lanes);
  }

  // Of numbers. For fear of NaN, a GPU's compiler would compare and select.
  KOKKOS_FORCEINLINE_FUNCTION Pack at_most(const Pack& limit) const {
#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
    if constexpr (Width == 1 && std::is_same_v<Real, float>) return of(::fminf(lanes, limit.lanes));
#endif
    return if_below(limit, *this, limit);
  }
  KOKKOS_FORCEINLINE_FUNCTION Pack at_least(const Pack& limit) const {
#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
    if constexpr (Width == 1 && std::is_same_v<Real, float>) return of(::fmaxf(lanes, limit.lanes));
#endif
    return if_below(limit, limit, *this);
  }

  // clang-format off
  KOKKOS_FORCEINLINE_FUNCTION friend Pack operator+(const Pack& a, const Pack& b) { return of(a.lanes + b.lanes); }
  KOKKOS_FORCEINLINE_FUNCTION friend Pack operator-(const Pack& a, const Pack& b) { return of(a.lanes - b.lanes); }
  KOKKOS_FORCEINLINE_FUNCTION friend Pack operator*(const Pack& a, const Pack& b) { return of(a.lanes * b.lanes); }
  KOKKOS_FORCEINLINE_FUNCTION friend Pack operator/(const Pack& a, const Pack& b) { return of(a.lanes / b.lanes); }
  KOKKOS_FORCEINLINE_FUNCTION Pack operator-() const { return of(-lanes); }
  KOKKOS_FORCEINLINE_FUNCTION void operator+=(const Pack& other) { lanes += other.lanes; }
  // clang-format on

  /// With one rounding, wherever it is compiled.
  KOKKOS_FORCEINLINE_FUNCTION Pack times_plus(const Pack& factor, const Pack& term) const;
  KOKKOS_FORCEINLINE_FUNCTION Pack clamped(const Pack& least, const Pack& most) const {
    return most.at_most(at_least(least));
  }
  KOKKOS_FORCEINLINE_FUNCTION Pack magnitude() const { return if_below(-*this, -*this, *this); }
  KOKKOS_FORCEINLINE_FUNCTION Pack sqrt() const;
  KOKKOS_FORCEINLINE_FUNCTION Pack rsqrt() const;
  /// Of float, by the processor's estimates where it has them: at most 3.7e-4 off.
  KOKKOS_FORCEINLINE_FUNCTION Pack estimated_rsqrt() const;
  KOKKOS_FORCEINLINE_FUNCTION Pack estimated_inverse() const;
  KOKKOS_FORCEINLINE_FUNCTION Pack exp() const;
  KOKKOS_FORCEINLINE_FUNCTION Pack log() const;
  KOKKOS_FORCEINLINE_FUNCTION Pack sin() const {
    return generate([this](int i) { return math::sin((*this)[i]); });
  }
  KOKKOS_FORCEINLINE_FUNCTION Pack cos() const {
    return generate([this](int i) { return math::cos((*this)[i]); });
  }
  KOKKOS_FORCEINLINE_FUNCTION Pack erfc() const {
    return generate([this](int i) { return math::erfc((*this)[i]); });
  }

 private:
  using Half = std::make_index_sequence<Width / 2>;

  template <class Lane, int... i>
  KOKKOS_FORCEINLINE_FUNCTION static Pack generate(const Lane& lane,
                                                   std::integer_sequence<int, i...> /*all*/) {
    return of(Native{lane(i)...});
  }

  /// Swaps the odd runs of lanes of `a` with the even runs of `b`.
  template <int run>
  KOKKOS_FORCEINLINE_FUNCTION static void swap_runs(Pack& a, Pack& b) {
    const Pack even = generate([&](int i) { return (i & run) == 0 ? a[i] : b[i ^ run]; });
    b = generate([&](int i) { return (i & run) == 0 ? a[i ^ run] : b[i]; });
    a = even;
  }

  /// Within each four lanes, `a` gets the first halves of both, in turns, and `b` the second.
  KOKKOS_FORCEINLINE_FUNCTION static void zip(Pack& a, Pack& b) {
    const auto half = [&](int first) SHIFTLESS_INLINED {
      return generate([&](int i) {
        const int lane = i / 4 * 4 + first + i % 4 / 2;
        return i % 2 == 0 ? a[lane] : b[lane];
      });
    };
    const Pack low = half(0);
    b = half(2).in_register();
    a = low.in_register();
  }

  template <class Part>
  KOKKOS_FORCEINLINE_FUNCTION static Pack joined(const Part& low, const Part& high);

  /// Adds neighbouring runs of lanes: those of `a` into the even runs, those of `b` into the odd.
  template <int run>
  KOKKOS_FORCEINLINE_FUNCTION static Pack interleaved(Pack a, Pack b) {
    swap_runs<run>(a, b);
    return a + b;
  }

  template <int first, std::size_t... lane>
  KOKKOS_FORCEINLINE_FUNCTION auto shuffled(std::index_sequence<lane...> /*half*/) const {
    using Result = Pack<Real, Width / 2>;
    return Result::of(typename Result::Native{lanes[first + lane]...});
  }
};

using detail::opaque;

template <class Real, int Width>
KOKKOS_FORCEINLINE_FUNCTION Pack<Real, Width> opaque(Pack<Real, Width> x) {
  return x.in_register();
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail

#include "shiftless/detail/support/pack_functions.hpp"
