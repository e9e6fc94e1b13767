// A plan on many ranks: points go to their owners, which run the phases, and results come back.
#include "distributed/essential_sources.hpp"
#include "distributed/work.hpp"
#include "shiftless/distributed_plan.hpp"
#include "solver/solver_base.hpp"

namespace shiftless::detail {

template <class Exec>
class DistributedSolver final : public SolverBase<Exec> {
  using Base = SolverBase<Exec>;
  using Base::phases_;
  using Base::targets_are_sources_;
  using Weights = std::optional<Span<const double>>;

 public:
  DistributedSolver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                    const Options& options, std::unique_ptr<Communicator> communicator, bool staged)
      : Base(exec, std::move(kernel), options, Method::fastest, std::move(communicator)),
        exec_(phases_.exec),
        communicator_(static_cast<Communicator&>(*this->ranks_)),
        exchange_(exec, communicator_, staged) {}

 private:
  void arrange(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout) override {
    const Index bytes_before = communicator_.bytes_sent();
    const GivenPoints given_sources = in_cell(sources, layout.cell);
    const GivenPoints given_targets = in_cell(targets, layout.cell);
    // Points of equal weight are mostly a good guess. If not, the lists now tell the true weights.
    constexpr double tolerable_imbalance = 1.1;
    distribute(given_sources, given_targets, layout, {});
    const double work = phases_.report.work;
    if (!layout.direct && communicator_.max(work) > tolerable_imbalance * communicator_.sum(work) /
                                                        communicator_.size()) {
      distribute(given_sources, given_targets, layout, fetch_weights());
    }
    phases_.report.set_points_bytes = communicator_.bytes_sent() - bytes_before;
  }

  void sum(const Arguments& arguments) override {
    const Index bytes_before = communicator_.bytes_sent();
    this->take(arguments, source_route_.order(), given_);
    essential_.fetch_strengths(given_, source_route_.pattern());
    this->checked_sum_(arguments);
    return_results();
    returned_.summarise(exec_, arguments, target_route().order(), given_, targets_are_sources_);
    this->deliver(arguments, target_route().order(), returned_);
    phases_.report.evaluate_bytes = communicator_.bytes_sent() - bytes_before;
  }

  void distribute(const GivenPoints& sources, const GivenPoints& targets, const Layout& layout,
                  const Weights& weights) {
    const Curve curve(layout.root);
    const std::vector<Key> cuts =
        layout.direct ? std::vector<Key>{} : choose_cuts(sources, targets, curve, weights);
    cuts_.upload(exec_, cuts);
    move(source_route_, sources, curve,
         [&](Index count) { return essential_.room_for_own(count); });
    ArrayRef own_targets;
    if (!targets_are_sources_) {
      move(target_route_, targets, curve,
           [&](Index count) { return targets_.resize(exec_, 3 * count); });
      own_targets = ArrayRef::by_rows(targets_.span().data(), targets_.size() / 3, 3);
    }
    essential_.connect(layout, cuts, target_route().pattern().rows_received());
    communicator_.together([&] {
      phases_.arrange(essential_.points(),
                      targets_are_sources_ ? essential_.own_points() : own_targets, layout,
                      {essential_.own(), targets_are_sources_, essential_.halo()});
    });
  }

  std::vector<Key> choose_cuts(const GivenPoints& sources, const GivenPoints& targets,
                               const Curve& curve, const Weights& weights) {
    const double of_point = phases_.cost().of_any_point();
    const double of_target = of_point + (weights ? 0 : 2 * phases_.cost().of_paired_point());
    const Span<const double> extra = weights.value_or(Span<const double>{});
    std::vector<WeightedKey> sample;
    if (targets_are_sources_) {
      source_route_.add_sample(exec_, sources, curve, of_point + of_target, extra, sample);
    } else {
      source_route_.add_sample(exec_, sources, curve, of_point, {}, sample);
      target_route_.add_sample(exec_, targets, curve, of_target, extra, sample);
    }
    return cut_curve(communicator_, std::move(sample));
  }

  template <class MakeRoom>
  void move(Route<Exec>& route, const GivenPoints& points, const Curve& curve,
            const MakeRoom& make_room) {
    route.plan(exec_, communicator_, points, curve, cuts_.span());
    const Index count = route.pattern().rows_received();
    Span<double> room;
    communicator_.together([&] {
      if (count >= INT_MAX)
        refuse<std::length_error>("a rank would hold ", count, " points; use more ranks");
      room = make_room(count);
    });
    exchange_.start(route.pattern(), 3, route.pack(exec_, points), room);
    exchange_.wait();
  }

  /// Of the caller's targets, in the order in which they were sent.
  Span<const double> fetch_weights() {
    const Pattern back = target_route().pattern().reversed();
    const Index boxes = phases_.tree.boxes().size();
    communicator_.together(
        [&] { weights_.resize(exec_, boxes + back.rows_sent() + back.rows_received()); });
    const Span<double> own = weights_.span().part(boxes, back.rows_sent());
    const Span<double> given = weights_.span().part(boxes + back.rows_sent(), back.rows_received());
    weigh_targets(exec_, phases_.tree, phases_.cost().rule().pairs_per_interaction,
                  weights_.span().part(0, boxes), own);
    exchange_.template start<double>(back, 1, own, given);
    exchange_.wait();
    return given;
  }

  void return_results() {
    const TimedRegion region(exec_, "shiftless::exchange", phases_.report.seconds.exchange);
    const Pattern back = target_route().pattern().reversed();
    const Index rows = back.rows_sent();
    const int vectors = given_.vectors();
    communicator_.together([&] {
      own_fields_.resize(exec_, rows * vectors);
      returned_.clear(exec_, back.rows_received(), vectors);
    });
    phases_.results.copy_in_given_order(exec_, phases_.tree.targets().order(), own_fields_.span());
    for (int v = 0; v < vectors; ++v) {
      exchange_.template start<Field>(back, 1, own_fields_.span().column(v, rows), returned_.of(v));
    }
    exchange_.wait();
  }

  [[nodiscard]] const Route<Exec>& target_route() const {
    return targets_are_sources_ ? source_route_ : target_route_;
  }

  const Exec& exec_;
  Communicator& communicator_;
  Exchange<Exec> exchange_;
  Route<Exec> source_route_, target_route_;
  EssentialSources<Exec> essential_{phases_, exchange_};
  SourceStrengths<Exec> given_;
  Results<Exec> returned_;
  Buffer<Exec, Key> cuts_{"shiftless::partition::cuts"};
  Buffer<Exec, double> targets_{"shiftless::partition::targets"};
  Buffer<Exec, double> weights_{"shiftless::partition::weights"};
  Buffer<Exec, Field> own_fields_{"shiftless::partition::fields"};
};

template <class Exec>
std::unique_ptr<Solver> make_distributed_solver(
    MPI_Comm original, const Exec& exec,
    const std::function<std::unique_ptr<AnyKernel<Exec>>()>& make_kernel, const Options& options,
    const MpiOptions& mpi_options) {
  auto communicator = std::make_unique<Communicator>(original);
  std::unique_ptr<AnyKernel<Exec>> kernel;
  communicator->together([&] {
    check_options(options);
    if (options.depth > 0)
      refuse("depth is ", options.depth, ", but a distributed plan has no uniform tree");
    kernel = make_kernel();
  });
  if (communicator->size() == 1)
    return make_solver(exec, std::move(kernel), options, Method::fastest);
  communicator->require_same("the options",
                             {options.tolerance, static_cast<double>(options.self_check),
                              1.0 * options.order, 1.0 * options.span, 1.0 * options.leaf_size});
  const KernelTraits traits = kernel->traits();
  communicator->require_same(
      "the kernel", {1.0 * traits.dimension, static_cast<double>(traits.periodic), traits.screening,
                     traits.softening});
  return std::make_unique<DistributedSolver<Exec>>(exec, std::move(kernel), options,
                                                   std::move(communicator),
                                                   !runs_on_host<Exec> && !mpi_options.gpu_aware);
}

#define SHIFTLESS_COMPILE(Exec)                                                        \
  template std::unique_ptr<Solver> make_distributed_solver(                            \
      MPI_Comm, const Exec&, const std::function<std::unique_ptr<AnyKernel<Exec>>()>&, \
      const Options&, const MpiOptions&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
