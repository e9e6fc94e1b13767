// The potentials and gradients in the order of the tree, until they are known to be good.
#pragma once

#include <algorithm>
#include <cfloat>

#include "geometry/tree.hpp"
#include "quantities/gauge.hpp"
#include "quantities/strengths.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

/// Something of the potential, and the same of the gradient.
struct PerOutput {
  double potential = 0, gradient = 0;

  KOKKOS_INLINE_FUNCTION void join(const PerOutput& other) {
    potential += other.potential;
    gradient += other.gradient;
  }
};

struct Outputs {
  bool potential = false, gradient = false;
};

struct ResultSummary {
  PerOutput greatest;
  double energy = 0;
  FirstBad bad_potential, bad_gradient;

  KOKKOS_INLINE_FUNCTION void join(const ResultSummary& other) {
    greatest = {greater(greatest.potential, other.greatest.potential),
                greater(greatest.gradient, other.greatest.gradient)};
    energy += other.energy;
    bad_potential.join(other.bad_potential);
    bad_gradient.join(other.bad_gradient);
  }
};

/// What a pass adds to: the results of one or more vectors, in the order of the tree.
struct Fields {
  Span<Field> all;
  Index targets = 0;
  bool with_gradient = true;
  /// For the virial in a cell: a `PairJob`'s sums, and on the host each vector's share of the
  /// waves.
  Span<Symmetric> pair_virials{};
  Symmetric* wave_virials = nullptr;
  Quantity quantity = Quantity::plain;

  /// The columns of each vector.
  [[nodiscard]] int width() const { return fields_in(quantity); }
  [[nodiscard]] bool with_hessian() const { return quantity == Quantity::hessian; }
  [[nodiscard]] bool with_virial() const { return wave_virials != nullptr; }
  [[nodiscard]] Fields column(int index) const {
    return {all.column(index, targets), targets, with_gradient};
  }
  [[nodiscard]] Fields part(int first, int count = 1) const {
    Fields part = *this;
    part.all = all.part(first * targets * width(), count * targets * width());
    if (!with_virial()) return part;
    part.pair_virials = pair_virials.part(first * targets, count * targets);
    part.wave_virials = wave_virials + first;
    return part;
  }
  [[nodiscard]] Span<Field> of(int vector) const { return part(vector).all; }
};

inline Span<double> as_doubles(Span<Field> fields) {
  return {reinterpret_cast<double*>(fields.data()), 4 * fields.size()};
}

template <class Exec>
void set_to_zero(const Exec& exec, const Fields& fields, int vectors) {
  fill(exec, fields.all, Field{});
  fill(exec, fields.pair_virials, Symmetric{});
  if (fields.with_virial()) std::fill_n(fields.wave_virials, vectors, Symmetric{});
}

template <class Exec>
class Results {
 public:
  /// Makes room, and returns it filled with zeros.
  Fields clear(const Exec& exec, Index targets, int vectors, bool with_gradient,
               Quantity quantity = Quantity::plain, bool with_virial = false) {
    summaries_.resize(static_cast<std::size_t>(vectors) * fields_in(quantity));
    wave_virials_.resize(vectors);
    view_ = {fields_.resize(exec, targets * vectors * fields_in(quantity)),
             targets,
             with_gradient,
             pair_virials_.resize(exec, with_virial ? targets * vectors : 0),
             with_virial ? wave_virials_.data() : nullptr,
             quantity};
    set_to_zero(exec, view_, vectors);
    return view_;
  }

  [[nodiscard]] Fields fields() const { return view_; }
  [[nodiscard]] const ResultSummary& summary_of(int vector, int column = 0) const {
    return summaries_[vector * view_.width() + column];
  }
  /// Never zero.
  [[nodiscard]] PerOutput greatest_over(const Ranks& ranks, int vector,
                                        const Gauge& gauge = {}) const {
    ResultSummary own;
    for (int column = gauge.first; column < gauge.last; ++column)
      own.join(summary_of(vector, column));
    return {greater(ranks.max(own.greatest.potential), DBL_MIN),
            greater(ranks.max(own.greatest.gradient), DBL_MIN)};
  }

  /// To one vector, from fields that are in the order in which the targets were given.
  void add(const Exec& exec, int vector, Span<const int> order, Span<const Field> given);

  /// Finds what the outputs cannot hold, and the energy if the targets are sources.
  void summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                 const StrengthColumns& sources, const PointSets& points);

  [[nodiscard]] bool overflows(const Arguments& arguments, Outputs wanted) const {
    for (int column = 0; column < static_cast<int>(summaries_.size()); ++column) {
      const bool counts =
          is_of_hessian(column) || arguments.gradient.present || arguments.with_virial;
      if ((wanted.potential && summaries_[column].bad_potential.place != FirstBad::nowhere) ||
          (counts && summaries_[column].bad_gradient.place != FirstBad::nowhere))
        return true;
    }
    return false;
  }

  void require_in_range(const Arguments& arguments) const;

  void copy_in_given_order(const Exec& exec, Span<const int> order, Span<Field> to) const;

  void scatter(const Exec& exec, const Arguments& arguments, Span<const int> order) const;

 private:
  [[nodiscard]] bool is_of_hessian(int column) const {
    return view_.with_hessian() && column % view_.width() > 0;
  }
  [[nodiscard]] const ArrayRef& gradient_in(int column, const Arguments& arguments) const {
    return is_of_hessian(column) ? arguments.hessian : arguments.gradient;
  }

  Fields view_;
  std::vector<Symmetric> wave_virials_;
  std::vector<ResultSummary> summaries_;
  Buffer<Exec, Field> fields_{"shiftless::fields"};
  Buffer<Exec, Symmetric> pair_virials_{"shiftless::pair_virials"};
};

}  // namespace shiftless::detail
