#include "quantities/results.hpp"

namespace shiftless::detail {

/// From the columns of each vector to the caller's arrays.
struct ScatterResults {
  ArrayRef potential, gradient, hessian;
  Span<const Field> fields;
  Span<const int> order;
  int vectors, width;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    look_ahead(potential, order, i);
    look_ahead(gradient, order, i);
    look_ahead(hessian, order, i);
    for (int vector = 0; vector < vectors; ++vector) {
      const auto field = [&](int column) -> const Field& {
        return fields[(vector * width + column) * order.size() + i];
      };
      for (int part = 0; part < potential.parts && potential.present; ++part)
        potential.set(order[i], vector, 0, field(part).potential, part);
      for (int part = 0; part < gradient.parts && gradient.present; ++part) {
        for (int axis = 0; axis < gradient.axes; ++axis)
          gradient.set(order[i], vector, axis, field(part).gradient[axis], part);
      }
      for (int a = 0; a < hessian.axes && hessian.present; ++a) {
        for (int b = 0; b < hessian.axes; ++b)
          hessian.set(order[i], vector, a,
                      a == b ? field(1).gradient[a] : field(2).gradient[3 - a - b], b);
      }
    }
  }
};

template <class Exec>
void Results<Exec>::add(const Exec& exec, int vector, Span<const int> order,
                        Span<const Field> given) {
  for (int column = 0; column < view_.width(); ++column) {
    const Span<Field> to = view_.of(vector).column(column, order.size());
    const Span<const Field> from = given.column(column, order.size());
    for_each(
        "shiftless::add_results", exec, 0, order.size(),
        KOKKOS_LAMBDA(Index i) { to[i].add(from[order[i]]); });
  }
}

template <class Exec>
void Results<Exec>::summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                              const StrengthColumns& sources, const PointSets& points) {
  const Index size = sources.sources;
  for (int column = 0; column < static_cast<int>(summaries_.size()); ++column) {
    const double potential_limit = arguments.potential.is_float ? FLT_MAX : DBL_MAX;
    const double gradient_limit = gradient_in(column, arguments).is_float ? FLT_MAX : DBL_MAX;
    const Span<const Field> fields = view_.all.column(column, view_.targets);
    const bool has_energy =
        points.targets_are_sources && sources.width == 1 && column % view_.width() == 0;
    const Strengths own = has_energy ? sources.of(column / view_.width()) : Strengths{};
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
    summaries_[column] =
        reduce<ResultSummary>("shiftless::summarise_results", exec, 0, fields.size(), body);
  }
}

template <class Exec>
void Results<Exec>::require_in_range(const Arguments& arguments) const {
  const auto require = [](const char* name, const ArrayRef& output, const FirstBad& bad) {
    if (!output.present || bad.place == FirstBad::nowhere) return;
    refuse<std::overflow_error>("the ", name, " at target ", bad.place / 3, " is ", bad.value,
                                ", which is no finite ", output.is_float ? "float" : "double");
  };
  const bool is_flow = view_.quantity == Quantity::flow;
  for (int column = 0; column < static_cast<int>(summaries_.size()); ++column) {
    require(is_flow ? "pressure" : "potential", arguments.potential,
            summaries_[column].bad_potential);
    require(is_flow                 ? "velocity"
            : is_of_hessian(column) ? "Hessian"
                                    : "gradient",
            gradient_in(column, arguments), summaries_[column].bad_gradient);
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
  for_each(
      "shiftless::scatter_results", exec, 0, order.size(),
      ScatterResults{arguments.potential, arguments.gradient, arguments.hessian, view_.all, order,
                     static_cast<int>(summaries_.size()) / view_.width(), view_.width()});
}

SHIFTLESS_COMPILE_CLASS(Results)

}  // namespace shiftless::detail
