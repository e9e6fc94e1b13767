// All boxes' moments and forms in the shared basis, in the precisions that the interactions use.
#pragma once

#include "shiftless/detail/tree/box.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

template <class Exec>
class Compressed {
 public:
  void resize(const Exec& exec, Index boxes, int functions, bool in_double, bool in_float) {
    stride_ = round_up(functions, 16);
    const Index size = boxes * stride_;
    double_moments.resize(exec, in_double ? size : 0);
    float_moments.resize(exec, in_float ? size : 0);
    fill(exec, double_forms.resize(exec, in_double ? size : 0), 0.0);
    fill(exec, float_forms.resize(exec, in_float ? size : 0), 0.0F);
  }

  [[nodiscard]] int stride() const { return stride_; }

  /// `functions` holds the boxes of `range` by parity class, and `ranks` says where each one goes.
  void store_vectors(const Exec& exec, Range range, Span<const double> functions,
                     Span<const int> ranks, double factor) const;

  void load_forms(const Exec& exec, Range range, Span<double> functions, Span<const int> ranks,
                  double factor) const;

  Buffer<Exec, double> double_moments{"shiftless::far::double_moments"};
  Buffer<Exec, double> double_forms{"shiftless::far::double_forms"};
  Buffer<Exec, float> float_moments{"shiftless::far::float_moments"};
  Buffer<Exec, float> float_forms{"shiftless::far::float_forms"};

 private:
  int stride_ = 0;
};

}  // namespace shiftless::detail
