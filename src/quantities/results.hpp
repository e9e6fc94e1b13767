// The results in the order of the tree, until they are known to be good.
#pragma once

#include <vector>

#include "quantities/per_output.hpp"
#include "shiftless/detail/geometry/point_sets.hpp"
#include "shiftless/detail/quantities/sources.hpp"
#include "support/first_bad.hpp"
#include "support/later.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// A call with no output asks for the energy. The virial is as good as the forces.
inline Outputs outputs_wanted_by(const Arguments& arguments) {
  const auto [scalar, vector, tensor] = arguments.outputs();
  return {scalar.present || !vector.present, vector.present || arguments.with_virial,
          tensor.present || (arguments.with_virial && arguments.has_dipoles())};
}

struct ResultSummary {
  PerOutput greatest;
  double energy = 0;
  PerOutputOf<FirstBad> bad;

  KOKKOS_INLINE_FUNCTION void join(const ResultSummary& other) {
    for (int i = 0; i < max_outputs; ++i) greatest[i] = greater(greatest[i], other.greatest[i]);
    energy += other.energy;
    bad.join(other.bad);
  }
};

/// Adds the first numbers of each record. Target i of `to` gets target order[i] of `from`.
template <class Exec>
void gather_fields(const Exec& exec, const Fields& from, Span<const int> order, const Fields& to,
                   int numbers);

/// The other way round, in place of all that `to` has.
template <class Exec>
void scatter_fields(const Exec& exec, const Fields& from, Span<const int> order, const Fields& to);

template <class Exec>
class Results {
 public:
  /// Makes room, and returns it as it is.
  const Fields& resize(const Exec& exec, Index targets, int vectors, const FieldParts& parts) {
    is_summarised_ = false;
    mesh_virials_.assign(vectors, {});
    view_ = {values_.resize(exec, targets * vectors * parts.size()), targets, parts, parts.size(),
             mesh_virials_.data()};
    return view_;
  }

  /// The same, filled with zeros.
  const Fields& clear(const Exec& exec, Index targets, int vectors, const FieldParts& parts) {
    fill_with_zeros(exec, resize(exec, targets, vectors, parts).values);
    return view_;
  }

  [[nodiscard]] const Fields& fields() const { return view_; }
  [[nodiscard]] int vectors() const { return static_cast<int>(mesh_virials_.size()); }

  /// Finds what the outputs cannot hold, and the energy if the targets are sources.
  void summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                 const Sources& sources, const PointSets& points);
  void require_in_range(const Arguments& arguments) const;

  /// The next three are of the targets of all ranks, and need this. Collective.
  void join_summaries(const Ranks& ranks);
  [[nodiscard]] double energy(int vector) const { return joined_[vector].energy; }
  /// Never zero.
  [[nodiscard]] PerOutput greatest(int vector) const {
    return PerOutput::each([&](int i) { return greater(joined_[vector].greatest[i], DBL_MIN); });
  }
  [[nodiscard]] bool overflows(const Outputs& wanted) const;
  /// It may be zero. On a rank that is alone, it is there without that call.
  [[nodiscard]] const PerOutput* greatest_for_kernels(int vector) const {
    return &summaries_.for_kernels().data()[vector].greatest;
  }

  /// A row that is negative is left out.
  void scatter(const Exec& exec, const Arguments& arguments, Span<const int> order) const;

 private:
  Fields view_;
  std::vector<Symmetric> mesh_virials_;
  bool is_summarised_ = false;
  Later<Exec, ResultSummary> summaries_{"shiftless::summaries"};
  std::vector<ResultSummary> joined_;
  Buffer<Exec, double> values_{"shiftless::fields"};
};

}  // namespace shiftless::detail
