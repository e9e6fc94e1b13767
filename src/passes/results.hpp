// The potentials and gradients in the order of the tree, until they are known to be good.
#pragma once

#include <algorithm>
#include <cfloat>

#include "passes/strengths.hpp"
#include "support/errors.hpp"
#include "tree/tree.hpp"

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

  [[nodiscard]] Fields part(int first, int count = 1) const {
    return {all.part(first * targets, count * targets), targets, with_gradient};
  }
  [[nodiscard]] Span<Field> of(int vector) const { return part(vector).all; }
};

inline Span<double> as_doubles(Span<Field> fields) {
  return {reinterpret_cast<double*>(fields.data()), 4 * fields.size()};
}

template <class Exec>
class Results {
 public:
  /// Makes room, and returns it filled with zeros.
  Fields clear(const Exec& exec, Index targets, int vectors, bool with_gradient) {
    targets_ = targets;
    with_gradient_ = with_gradient;
    summaries_.resize(vectors);
    fill(exec, fields_.resize(exec, targets * vectors), Field{});
    return fields();
  }

  [[nodiscard]] Fields fields() const { return {fields_.span(), targets_, with_gradient_}; }
  [[nodiscard]] const ResultSummary& summary_of(int vector) const { return summaries_[vector]; }

  /// Finds what the outputs cannot hold, and the energy if the targets are sources.
  void summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                 const StrengthColumns& sources, const PointSets& points);

  [[nodiscard]] bool overflows(Outputs wanted) const {
    return std::any_of(summaries_.begin(), summaries_.end(), [=](const ResultSummary& summary) {
      return (wanted.potential && summary.bad_potential.place != FirstBad::nowhere) ||
             (wanted.gradient && summary.bad_gradient.place != FirstBad::nowhere);
    });
  }

  void require_in_range(const Arguments& arguments) const {
    for (const ResultSummary& summary : summaries_) {
      require_in_range("potential", arguments.potential, summary.bad_potential);
      require_in_range("gradient", arguments.gradient, summary.bad_gradient);
    }
  }

  void copy_in_given_order(const Exec& exec, Span<const int> order, Span<Field> to) const;

  void scatter(const Exec& exec, const Arguments& arguments, Span<const int> order) const;

 private:
  static void require_in_range(const char* name, const ArrayRef& output, const FirstBad& bad) {
    if (!output.present || bad.place == FirstBad::nowhere) return;
    refuse<std::overflow_error>("the ", name, " at target ", bad.place / 3, " is ", bad.value,
                                ", which is no finite ", output.is_float ? "float" : "double");
  }

  Index targets_ = 0;
  bool with_gradient_ = true;
  std::vector<ResultSummary> summaries_;
  Buffer<Exec, Field> fields_{"shiftless::fields"};
};

}  // namespace shiftless::detail
