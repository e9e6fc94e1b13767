#include "quantities/flow_strengths.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
void require_finite(const Exec& exec, const char* name, const ArrayRef& array) {
  for (int vector = 0; vector < array.columns && array.present; ++vector) {
    const auto body = KOKKOS_LAMBDA(Index row, FirstBad & bad) {
      for (int axis = 0; axis < 3; ++axis) bad.check(array(row, vector, axis), row, axis);
    };
    reduce<FirstBad>("shiftless::flow::check", exec, 0, array.rows, body)
        .require_none(name, array, vector);
  }
}

}  // namespace

template <class Exec>
GivenStrengths FlowStrengths<Exec>::from(const Exec& exec, const Arguments& arguments) {
  const ArrayRef stresslets = arguments.dipoles;
  const ArrayRef normals = arguments.normals;
  require_finite(exec, "forces", arguments.charges);
  require_finite(exec, "stresslets", stresslets);
  require_finite(exec, "normals", normals);
  ArrayRef forces = arguments.charges;
  forces.parts = std::exchange(forces.axes, 1);
  forces.part_stride = forces.axis_stride;
  if (!stresslets.present) return {forces, {}, 3};

  const Span<double> room = dipoles_.resize(exec, 9 * stresslets.rows * stresslets.columns);
  const ArrayRef dipoles =
      ArrayRef::by_rows(room.data(), stresslets.rows, 3, stresslets.columns).with_parts(3);
  for_each(
      "shiftless::flow::dipoles", exec, 0, stresslets.rows, KOKKOS_LAMBDA(Index row) {
        for (int vector = 0; vector < stresslets.columns; ++vector) {
          const auto product = [&](int a, int b) {
            return stresslets(row, vector, a) * normals(row, normals.columns > 1 ? vector : 0, b);
          };
          for (int i = 0; i < 9; ++i)
            dipoles.set(row, vector, i / 3, -product(i / 3, i % 3) - product(i % 3, i / 3), i % 3);
        }
      });
  return {forces, dipoles, 3};
}

SHIFTLESS_COMPILE_CLASS(FlowStrengths)

}  // namespace shiftless::detail
