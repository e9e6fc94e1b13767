// The far field: the paper's passes. A flow or a complex kernel is made of several real sums.
#pragma once

#include "geometry/geometry.hpp"
#include "operators/operator_cache.hpp"
#include "passes/family_mail.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

template <class Exec>
class FarTerm {
 public:
  FarTerm(const Exec& exec, const Ranks& ranks, Timings& seconds)
      : exec_(exec), ranks_(ranks), seconds_(seconds) {}

  /// Takes the operators from the caches of a kernel's real part, and perhaps of its imaginary one.
  /// They are for those `levels` of the tree that interact. Throws UnresolvedKernel, with nothing
  /// changed, if no order is high enough. Collective.
  void set_operators(const Geometry<Exec>& geometry, const std::vector<Level>& levels,
                     OperatorCache<Exec>& real, OperatorCache<Exec>* imaginary,
                     const ErrorBudget& budget);
  void clear() { real_.operators = imaginary_.operators = {}; }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return real_.operators; }

  /// Goes as far with the next `add` as it can without the messages of other ranks. Collective.
  void start(const Geometry<Exec>& geometry, const Sources& sources);

  /// `moment_squares` is empty, or gets each box's for each vector. Collective.
  void add(const Geometry<Exec>& geometry, const Sources& sources, const Fields& fields,
           Span<double> moment_squares = {});

 private:
  struct Part {
    FamilyMail<Exec> mail;
    FarOperators<Exec> operators{};
    ExpansionMemory<Exec> memory{};
    /// Of the real sum that is under way.
    Expansions expansions{};
    InteractionScratch scratch{};
  };

  void start_real_sum(const Tree<Exec>& tree, Part& part, const Sources& all, int sum);
  void finish_real_sum(const Tree<Exec>& tree, Part& part, const Fields& fields);
  [[nodiscard]] const Sources& real_sums_of(const Sources& sources) const {
    return sources.quantity == Quantity::flow ? of_flow_.view() : sources;
  }

  Exec exec_;
  const Ranks& ranks_;
  Timings& seconds_;
  /// Both have the same frames.
  Part real_{{exec_, ranks_}}, imaginary_{{exec_, ranks_}};
  SourceStrengths<Exec> of_flow_;
  Results<Exec> scratch_;
};

}  // namespace shiftless::detail
