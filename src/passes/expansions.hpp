// All boxes' vectors and forms in the shared basis, in the precisions that the interactions use.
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
    precise_vectors.resize(exec, in_double ? size : 0);
    rough_vectors.resize(exec, in_float ? size : 0);
    fill(exec, precise_forms.resize(exec, in_double ? size : 0), 0.0);
    fill(exec, rough_forms.resize(exec, in_float ? size : 0), 0.0F);
  }

  [[nodiscard]] int stride() const { return stride_; }

  /// `functions` holds the boxes of `range` by parity class, and `ranks` says where each one goes.
  void store_vectors(const Exec& exec, Range range, Span<const double> functions,
                     Span<const int> ranks, double factor) const;

  void load_forms(const Exec& exec, Range range, Span<double> functions, Span<const int> ranks,
                  double factor) const;

  Buffer<Exec, double> precise_vectors{"shiftless::far::precise_vectors"};
  Buffer<Exec, double> precise_forms{"shiftless::far::precise_forms"};
  Buffer<Exec, float> rough_vectors{"shiftless::far::rough_vectors"};
  Buffer<Exec, float> rough_forms{"shiftless::far::rough_forms"};

 private:
  int stride_ = 0;
};

}  // namespace shiftless::detail
