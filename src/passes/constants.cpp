#include "passes/constants.hpp"

namespace shiftless::detail {

template <class Exec>
void add_constants(const Exec& exec, const Tree<Exec>& tree, int level, Constants constants,
                   const Moments& moments, Forms& forms) {
  if (!constants.any()) return;
  if (!std::exchange(forms.has_constants, true)) fill(exec, forms.constants, 0.0);
  const Span<double> potentials = forms.constants;
  const Span<const double> in_frames = moments.in_frames;
  const Span<const Partner> partners = tree.partners();
  const Index size = in_frames.size() / tree.boxes().size();
  const Range boxes = tree.boxes_of(level);
  for_each(
      "shiftless::interact::constants", exec, boxes.begin, boxes.end, KOKKOS_LAMBDA(Index box) {
        double far = 0;
        double neighbours = 0;
        double all = 0;
        for (int slot = 0; slot < Slots::count; ++slot) {
          const Partner partner = partners[box * Slots::count + slot];
          if (partner.relation() == Relation::none) continue;
          const double charge = in_frames[Index{partner.box()} * size];
          far += partner.relation() == Relation::far ? charge : 0;
          neighbours += charge;
        }
        for (Index other = boxes.begin; other < boxes.end && constants.anywhere != 0; ++other) {
          all += in_frames[other * size];
        }
        potentials[box] += constants.in_far_partner * far + constants.in_neighbour * neighbours +
                           constants.anywhere * all;
      });
}

#define SHIFTLESS_COMPILE(Exec)                                                               \
  template void add_constants(const Exec&, const Tree<Exec>&, int, Constants, const Moments&, \
                              Forms&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
