// The whole algorithm on one rank's points:
//   points -> tree -> lists;  charges -> aggregate -> interact -> accumulate -> evaluate, + near
//   field.
#pragma once

#include "accuracy/cost_model.hpp"
#include "passes/far_field.hpp"
#include "passes/near_field.hpp"
#include "shiftless/detail/solver/solver.hpp"

namespace shiftless::detail {

/// The sources on other ranks that reach this one as vectors.
template <class Exec>
class Halo {
 public:
  virtual ~Halo() = default;
  [[nodiscard]] virtual Imports imports() const = 0;
  /// The level of the first frames, the same on all ranks.
  [[nodiscard]] virtual int top() const = 0;
  virtual void start_exchange(const FarOperators<Exec>& operators) = 0;
  virtual void finish_exchange() = 0;
  virtual void add_imports(int vector, int level, Span<double> vectors) const = 0;
};

/// What is known of the points of all ranks before they are sorted.
struct PointSummary {
  double sources = 0, targets = 0;
  Bounds bounds;
  Cell cell;
};

/// What is decided from it.
struct Layout {
  Cell cell;
  Vectors vectors = Vectors::few;
  bool direct = false;
  Root root;
  /// No coordinate is greater.
  double reach = 0;
};

template <class Exec>
struct Share {
  /// This rank's own sources come first; the rest are copies from other ranks.
  Index own_sources = 0;
  bool targets_are_own_sources = false;
  Halo<Exec>* halo = nullptr;
};

template <class Exec>
class Phases {
 public:
  Phases(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options,
         Method method, const Ranks& ranks)
      : Phases(exec, options, ranks, std::move(kernel), method, nullptr) {}

  /// For other points, on other ranks, with the same kernel and operators.
  Phases(const Phases& like, const Ranks& ranks)
      : Phases(like.exec, like.options, ranks, like.kernel, like.method_, like.cache_) {}

  void prepare();
  [[nodiscard]] Layout lay_out(const PointSummary& summary, Vectors vectors) const;

  /// Absent targets are the sources.
  void arrange(const ArrayRef& source_points, const ArrayRef& target_points, const Layout& layout,
               const Share<Exec>& share);
  void choose_operators();
  /// From `sources` to `results`.
  void sum(bool gradient);

  /// Raises the accuracy by powers of ten; false if there is none higher to be had.
  bool tighten(int powers);
  void switch_to_direct_sum();

  [[nodiscard]] bool expert_accuracy() const { return options.order > 0 || options.span > 0; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] CostModel cost() const { return {traits, options, layout_.vectors}; }
  [[nodiscard]] Index own_sources() const { return share_.own_sources; }

  const Exec exec;
  const Options options;
  const Ranks& ranks;
  const std::shared_ptr<const AnyKernel<Exec>> kernel;
  const KernelTraits traits = kernel->traits();

  // What each phase leaves for the next.
  Report report;
  Tree<Exec> tree;
  SourceStrengths<Exec> sources;
  NearField<Exec> near{exec, *kernel, tree};
  Results<Exec> results;

 private:
  Phases(const Exec& exec, const Options& options, const Ranks& ranks,
         std::shared_ptr<const AnyKernel<Exec>> any_kernel, Method method,
         const std::shared_ptr<OperatorCache<Exec>>& cache)
      : exec(exec),
        options(options),
        ranks(ranks),
        kernel(std::move(any_kernel)),
        method_(method),
        cache_(cache ? cache : std::make_shared<OperatorCache<Exec>>(exec, *kernel, options)) {}

  void describe_tree();
  [[nodiscard]] Accuracy accuracy() const;

  Method method_;
  bool prepared_ = false;
  Layout layout_;
  Share<Exec> share_;
  std::shared_ptr<OperatorCache<Exec>> cache_;
  FarField<Exec> far_{exec, tree};
  Buffer<Exec, int> place_of_source_{"shiftless::place_of_source"};
  Buffer<Exec, int> source_of_target_{"shiftless::source_of_target"};
};

}  // namespace shiftless::detail
