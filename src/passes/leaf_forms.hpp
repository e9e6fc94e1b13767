// The far field at each target: its leaf's form is a polynomial in the frame's coordinates.
#pragma once

#include "passes/horner.hpp"
#include "passes/whole_forms.hpp"
#include "shiftless/detail/quantities/fields.hpp"
#include "shiftless/detail/support/read_pack.hpp"

namespace shiftless::detail {

template <class Exec, int derivatives, int fixed_order = 0>
struct LeafForms {
  using P = PackOf<Exec, double>;
  static constexpr bool fixed = fixed_order > 0;
  /// Unrolled lines overlap their latencies among themselves; a loop needs a second pack for that.
  static constexpr bool paired = !fixed && derivatives < 2 && !Shape<Exec>::gpu;
  using Number = std::conditional_t<paired, Paired<P>, P>;
  static constexpr int group = (paired ? 2 : 1) * P::width;

  FamilyLaunch launch;
  Points targets;
  Fields fields;

  void run(const Exec& exec) const {
    for_each_team("shiftless::evaluate_far", exec, launch.teams(),
                  Siblings<Exec>::scratch(launch, spare()), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    Siblings<Exec> leaves(team, launch, spare());
    const Span<double> form(
        reinterpret_cast<double*>(P::width > 1 ? leaves.spare() : leaves.modes()),
        launch.modes.size);
    while (leaves.take_next()) {
      make_whole_forms(team, launch, leaves);
      for (int lane = 0; lane < leaves.count(); ++lane) {
        if constexpr (P::width > 1) leaves.store(team, leaves.modes(), lane, form);
        const Box& box = leaves.box(lane);
        const FrameCoordinates<P> frame([&](int) -> const Box& { return box; }, launch.bands,
                                        launch.root_side);
        const Range all = box.targets;
        team_for<Exec>(team, divide_up(all.size(), int{group}), [&](int i) {
          const int first = all.begin + i * group;
          evaluate(frame, form, {first, first + lesser(all.end - first, int{group})});
        });
      }
      barrier<Exec>(team);
    }
  }

 private:
  /// Room for one leaf's form by itself.
  KOKKOS_FORCEINLINE_FUNCTION int spare() const {
    return P::width > 1 ? divide_up(launch.modes.size, int{P::width}) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION void evaluate(const FrameCoordinates<P>& frame,
                                            Span<const double> form, Range part) const {
    const auto coordinate = [&](int axis) SHIFTLESS_INLINED -> Number {
      const P first = frame(axis, read_pack<P>(targets.axis[axis], part, 0, 1));
      if constexpr (paired) {
        return {first, frame(axis, read_pack<P>(targets.axis[axis], part, 1, 1))};
      } else {
        return first;
      }
    };
    const Horner<Number, fixed, derivatives == 2> horner{coordinate(0), coordinate(1),
                                                         coordinate(2)};
    const int order = fixed ? fixed_order : launch.modes.order;
    const double* end = form.data() + form.size();
    const auto sum = fixed || launch.modes.dimension == 3 ? horner.template up_to<2>(order, end)
                                                          : horner.in_plane(order, end);

    SHIFTLESS_UNROLL
    for (int i = 0; i < group; ++i) {
      // With one lane certain, the compiler leaves the gradient where it is computed.
      if (i > 0 && i >= part.size()) continue;
      Field& field = fields.field(part.begin + i);
      field.potential += sum.potential[i];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < (derivatives > 0 ? 3 : 0); ++axis)
        field.gradient[axis] += sum.gradient[axis][i] * frame.slope();
      if constexpr (derivatives == 2) {
        SHIFTLESS_UNROLL
        for (int k = 0; k < 6; ++k)
          fields.hessian(part.begin + i).parts[k] +=
              sum.hessian.parts[k][i] * frame.slope() * frame.slope();
      }
    }
  }
};

}  // namespace shiftless::detail
