// A team's fast Fourier transform of a pack of lines in its scratch memory, by Stockham's scheme.
#pragma once

#include <vector>

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

template <class T>
struct Complex {
  T real, imaginary;
};

/// Appends exp(-2 pi i j / size) for all j.
template <class Real>
void append_roots_of_unity(int size, std::vector<Complex<Real>>& roots) {
  for (int j = 0; j < size; ++j) {
    const double angle = 2 * M_PI * (2 * j > size ? j - size : j) / size;
    roots.push_back({static_cast<Real>(std::cos(angle)), static_cast<Real>(-std::sin(angle))});
  }
}

template <class Exec, class Real>
class FourierLine {
 public:
  using P = PackOf<Exec, Real>;
  using Roots = Span<const Complex<Real>>;

  KOKKOS_INLINE_FUNCTION static std::size_t scratch(int size) {
    return scratch_bytes<Complex<P>>(2 * size);
  }

  /// There are as many roots as entries, a number with no factors but 2, 3 and 5.
  KOKKOS_FORCEINLINE_FUNCTION FourierLine(const Team<Exec>& team, Roots roots)
      : roots_(roots),
        size_(static_cast<int>(roots.size())),
        values_(take_scratch<Exec, Complex<P>>(team, 2 * size_, scratch(size_))),
        spare_(values_ + size_) {}

  KOKKOS_FORCEINLINE_FUNCTION Complex<P>& operator[](int i) const { return values_[i]; }

  /// With the two parts of each number swapped before and after, it is the transform back.
  KOKKOS_FORCEINLINE_FUNCTION void transform(const Team<Exec>& team) {
    barrier<Exec>(team);
    for (int done = 1; done < size_;) {
      const int left = size_ / done;
      done *= left % 4 == 0   ? pass<4>(team, *this, done)
              : left % 2 == 0 ? pass<2>(team, *this, done)
              : left % 3 == 0 ? pass<3>(team, *this, done)
                              : pass<5>(team, *this, done);
      Complex<P>* const result = spare_;
      spare_ = values_;
      values_ = result;
      barrier<Exec>(team);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static Complex<P> turned(const Complex<P>& x,
                                                       const Complex<Real>& root) {
    return {x.real * root.real - x.imaginary * root.imaginary,
            x.real * root.imaginary + x.imaginary * root.real};
  }

  /// Joins transforms of `done` entries into ones that are `radix` times as long.
  template <int radix>
  SHIFTLESS_OUT_OF_LINE static int pass(const Team<Exec>& team, const FourierLine line, int done) {
    const int count = line.size_ / radix;
    const int groups = count / done;
    Complex<Real> roots[radix];
    SHIFTLESS_UNROLL
    for (int j = 0; j < radix; ++j) roots[j] = line.roots_[j * count];
    team_for<Exec>(team, count, [&](int i) SHIFTLESS_INLINED {
      const int k = i % done;
      Complex<P> x[radix];
      SHIFTLESS_UNROLL
      for (int j = 0; j < radix; ++j) {
        x[j] = line.values_[i + j * count];
        if (j > 0) x[j] = turned(x[j], line.roots_[j * k * groups]);
      }
      butterfly(x, roots, line.spare_ + (i - k) * radix + k, done);
    });
    return radix;
  }

  /// Opposite entries share their products, and so do opposite results.
  template <int radix>
  KOKKOS_FORCEINLINE_FUNCTION static void butterfly(const Complex<P> (&x)[radix],
                                                    const Complex<Real> (&roots)[radix],
                                                    Complex<P>* results, int stride) {
    SHIFTLESS_UNROLL
    for (int m = 0; m <= radix / 2; ++m) {
      const bool is_own_opposite = 2 * m % radix == 0;
      Complex<P> even = x[0];
      Complex<P> odd{0, 0};
      SHIFTLESS_UNROLL
      for (int j = 1; j <= radix / 2; ++j) {
        const Complex<P>& a = x[j];
        const Complex<P>& b = x[radix - j];
        const Complex<Real>& root = roots[j * m % radix];
        even.real += (2 * j == radix ? a.real : a.real + b.real) * root.real;
        even.imaginary += (2 * j == radix ? a.imaginary : a.imaginary + b.imaginary) * root.real;
        if (is_own_opposite || 2 * j == radix) continue;
        odd.real += (b.imaginary - a.imaginary) * root.imaginary;
        odd.imaginary += (a.real - b.real) * root.imaginary;
      }
      if (is_own_opposite) {
        results[m * stride] = even;
      } else {
        results[m * stride] = {even.real + odd.real, even.imaginary + odd.imaginary};
        results[(radix - m) * stride] = {even.real - odd.real, even.imaginary - odd.imaginary};
      }
    }
  }

  Roots roots_;
  int size_;
  Complex<P>* values_;
  Complex<P>* spare_;
};

}  // namespace shiftless::detail
