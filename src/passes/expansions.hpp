// What the far field's passes hand to each other: each box's moments, and each box's linear form.
#pragma once

#include "operators/far_operators.hpp"
#include "passes/strengths.hpp"
#include "tree/tree.hpp"

namespace shiftless::detail {

/// Each box's coefficients in the shared basis, by rank, in the precisions that the interactions
/// use.
struct Compressed {
  Span<double> in_double;
  Span<float> in_float;
  int stride = 0;
};

/// Room for a chunk of boxes between their frames and the shared basis.
struct BasisScratch {
  int chunk = 0;
  Span<double> own_modes, functions;
};

struct Moments {
  Span<double> in_frames;
  /// In units of `magnitudes.at` the level's length.
  Compressed compressed;
  Magnitudes magnitudes;
  BasisScratch scratch;
};

struct Forms {
  /// The memory of the moments in their frames, which are spent when `accumulate` starts.
  Span<double> in_frames;
  /// Each box's own form, in the units of the moments and of the level's operators.
  Compressed compressed;
  Magnitudes magnitudes;
  BasisScratch scratch;
  /// Each box's own potential from the kernel's constant part, if it has one.
  Span<double> constants;
  bool has_constants = false;
};

/// Owns the memory of both, for one charge vector at a time.
template <class Exec>
class ExpansionMemory {
 public:
  std::pair<Moments, Forms> lay_out(const Exec& exec, const Tree<Exec>& tree,
                                    const FarOperators<Exec>& operators);

 private:
  Buffer<Exec, double> in_frames_{"shiftless::far::in_frames"};
  Buffer<Exec, double> own_modes_{"shiftless::far::own_modes"};
  Buffer<Exec, double> functions_{"shiftless::far::functions"};
  Buffer<Exec, double> double_moments_{"shiftless::far::double_moments"};
  Buffer<Exec, double> double_forms_{"shiftless::far::double_forms"};
  Buffer<Exec, float> float_moments_{"shiftless::far::float_moments"};
  Buffer<Exec, float> float_forms_{"shiftless::far::float_forms"};
  Buffer<Exec, double> constants_{"shiftless::far::constants"};
};

}  // namespace shiftless::detail
