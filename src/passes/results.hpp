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
  /// For the virial in a cell: a `PairJob`'s sums, and on the host each vector's share of the
  /// waves.
  Span<Symmetric> pair_virials{};
  Symmetric* wave_virials = nullptr;

  [[nodiscard]] bool with_virial() const { return wave_virials != nullptr; }
  [[nodiscard]] Fields part(int first, int count = 1) const {
    Fields part{all.part(first * targets, count * targets), targets, with_gradient};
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
               bool with_virial = false) {
    summaries_.resize(vectors);
    wave_virials_.resize(vectors);
    view_ = {fields_.resize(exec, targets * vectors), targets, with_gradient,
             pair_virials_.resize(exec, with_virial ? targets * vectors : 0),
             with_virial ? wave_virials_.data() : nullptr};
    set_to_zero(exec, view_, vectors);
    return view_;
  }

  [[nodiscard]] Fields fields() const { return view_; }
  [[nodiscard]] const ResultSummary& summary_of(int vector) const { return summaries_[vector]; }
  /// Never zero.
  [[nodiscard]] PerOutput greatest_over(const Ranks& ranks, int vector) const {
    const PerOutput own = summaries_[vector].greatest;
    return {greater(ranks.max(own.potential), DBL_MIN), greater(ranks.max(own.gradient), DBL_MIN)};
  }

  /// To one vector, from fields that are in the order in which the targets were given.
  void add(const Exec& exec, int vector, Span<const int> order, Span<const Field> given);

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

  Fields view_;
  std::vector<Symmetric> wave_virials_;
  std::vector<ResultSummary> summaries_;
  Buffer<Exec, Field> fields_{"shiftless::fields"};
  Buffer<Exec, Symmetric> pair_virials_{"shiftless::pair_virials"};
};

}  // namespace shiftless::detail
