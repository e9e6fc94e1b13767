#include "passes/results.hpp"

namespace shiftless::detail {

template <class Exec>
void Results<Exec>::add(const Exec& exec, int vector, Span<const int> order,
                        Span<const Field> given) {
  const Span<Field> fields = view_.of(vector);
  for_each(
      "shiftless::add_results", exec, 0, order.size(),
      KOKKOS_LAMBDA(Index i) { fields[i].add(given[order[i]]); });
}

template <class Exec>
void Results<Exec>::summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                              const StrengthColumns& sources, const PointSets& points) {
  const double potential_limit = arguments.potential.is_float ? FLT_MAX : DBL_MAX;
  const double gradient_limit = arguments.gradient.is_float ? FLT_MAX : DBL_MAX;
  const Index size = sources.sources;
  for (int vector = 0; vector < sources.vectors; ++vector) {
    const Span<const Field> fields = this->fields().of(vector);
    const Strengths own = points.targets_are_sources ? sources.of(vector) : Strengths{};
    const auto body = KOKKOS_LAMBDA(Index i, ResultSummary & all) {
      const Field& field = fields[i];
      all.bad_potential.check(field.potential, order[i], 0, potential_limit);
      all.greatest.potential = greater(all.greatest.potential, std::fabs(field.potential));
      const int source = points.source_of(static_cast<int>(i));
      if (!own.charges.empty()) all.energy += own.charges[source] * field.potential / 2;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        all.bad_gradient.check(field.gradient[axis], order[i], axis, gradient_limit);
        all.greatest.gradient = greater(all.greatest.gradient, std::fabs(field.gradient[axis]));
        if (!own.dipoles.empty())
          all.energy += own.dipoles[axis * size + source] * field.gradient[axis] / 2;
      }
    };
    summaries_[vector] =
        reduce<ResultSummary>("shiftless::summarise_results", exec, 0, fields.size(), body);
  }
}

template <class Exec>
void Results<Exec>::copy_in_given_order(const Exec& exec, Span<const int> order,
                                        Span<Field> to) const {
  const Span<const Field> fields = fields_.span();
  for_each(
      "shiftless::copy_results", exec, 0, fields.size(),
      KOKKOS_LAMBDA(Index i) { to[i - i % order.size() + order[i % order.size()]] = fields[i]; });
}

template <class Exec>
void Results<Exec>::scatter(const Exec& exec, const Arguments& arguments,
                            Span<const int> order) const {
  const ArrayRef potential = arguments.potential;
  const ArrayRef gradient = arguments.gradient;
  const Span<const Field> fields = fields_.span();
  const int vectors = static_cast<int>(summaries_.size());
  for_each(
      "shiftless::scatter_results", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
        look_ahead(potential, order, i);
        look_ahead(gradient, order, i);
        for (int vector = 0; vector < vectors; ++vector) {
          const Field& field = fields[vector * order.size() + i];
          if (potential.present) potential.set(order[i], vector, 0, field.potential);
          for (int axis = 0; axis < gradient.axes && gradient.present; ++axis) {
            gradient.set(order[i], vector, axis, field.gradient[axis]);
          }
        }
      });
}

#define SHIFTLESS_COMPILE(Exec) template class Results<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
