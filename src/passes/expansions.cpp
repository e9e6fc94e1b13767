#include "passes/expansions.hpp"

namespace shiftless::detail {

template <class Exec>
std::pair<Moments, Forms> ExpansionMemory<Exec>::lay_out(const Exec& exec, const Tree<Exec>& tree,
                                                         const FarOperators<Exec>& operators) {
  int functions = 0;
  // The images of a periodic cell act in double.
  bool in_double = tree.root().periodic() && operators.levels[tree.root().grid_level].operators;
  bool in_float = false;
  for (const auto& level : operators.levels) {
    if (!level.operators) continue;
    functions = greater(functions, level.operators->basis().size());
    in_double = in_double || !level.operators->in_double().empty();
    in_float = in_float || !level.operators->in_float().empty();
  }
  // The self-check reads the moments even if nothing else does.
  in_double = in_double || !in_float;
  const Index boxes = tree.boxes().size();
  const int modes = operators.modes().size;
  const int stride = round_up(functions, 16);
  const auto compressed = [&](Buffer<Exec, double>& doubles, Buffer<Exec, float>& floats) {
    return Compressed{doubles.resize(exec, in_double ? boxes * stride : 0),
                      floats.resize(exec, in_float ? boxes * stride : 0), stride};
  };
  // Small enough for a CPU's cache, and large enough to fill a GPU.
  const auto chunk = lesser<Index>(boxes, lesser(128 * greater(exec.concurrency(), 2), 8192));
  const BasisScratch scratch{static_cast<int>(chunk), own_modes_.resize(exec, chunk * modes),
                             functions_.resize(exec, chunk * functions)};
  const Span<double> in_frames = in_frames_.resize(exec, boxes * modes);
  return {{in_frames, compressed(double_moments_, float_moments_), {}, scratch},
          {in_frames,
           compressed(double_forms_, float_forms_),
           {},
           scratch,
           constants_.resize(exec, boxes)}};
}

#define SHIFTLESS_COMPILE(Exec) template class ExpansionMemory<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
