// The far field: the paper's passes. A flow or a complex kernel is made of several real sums.
#pragma once

#include "geometry/geometry.hpp"
#include "operators/operator_cache.hpp"
#include "quantities/results.hpp"
#include "sum/halo.hpp"

namespace shiftless::detail {

template <class Exec>
class FarTerm {
 public:
  FarTerm(const Exec& exec, const Ranks& ranks, Timings& seconds)
      : exec_(exec), ranks_(ranks), seconds_(seconds) {}

  /// Takes the operators from the caches of a kernel's real part, and perhaps of its imaginary one.
  /// Throws UnresolvedKernel, with nothing changed, if no order is high enough. Collective.
  void set_operators(const Geometry<Exec>& geometry, OperatorCache<Exec>& real,
                     OperatorCache<Exec>* imaginary, const ErrorBudget& budget);
  void clear() { real_.operators = imaginary_.operators = {}; }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return real_.operators; }

  /// Sends what other ranks need for the next `add`, of the given strengths or of derived ones.
  void start(const Geometry<Exec>& geometry, Quantity quantity, Derive<Exec> derive = {});

  /// `moment_squares` is empty, or gets each box's for each vector. Collective.
  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields,
           Span<double> moment_squares = {});

 private:
  struct Part {
    FarOperators<Exec> operators;
    ExpansionMemory<Exec> memory;
  };

  Span<const MomentSummary> add_real_sum(const Tree<Exec>& tree, Part& part,
                                         const VectorSources& sources, const Fields& fields);
  void add_all(const Tree<Exec>& tree, const Sources& sources, const ImportedMoments& imported,
               const Fields& fields, Span<double> moment_squares);

  Exec exec_;
  const Ranks& ranks_;
  Timings& seconds_;
  /// Both have the same frames.
  Part real_, imaginary_;
  SourceStrengths<Exec> of_flow_;
  Results<Exec> scratch_;
};

}  // namespace shiftless::detail
