// A plan on many ranks: points go to their owners, which sum, and results come back.
#include "control/describe.hpp"
#include "distributed/essential_sources.hpp"
#include "distributed/work.hpp"
#include "shiftless/distributed_plan.hpp"
#include "solver/checks.hpp"
#include "solver/placement.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class Partition final : public Placement<Exec> {
  using Weights = std::optional<Span<const double>>;

 public:
  Partition(const Exec& exec, Communicator& communicator, bool staged)
      : exec_(exec), communicator_(communicator), exchange_(exec, communicator, staged) {}

  void place(const ArrayRef& sources, const ArrayRef& targets, const TunedLayout& layout,
             Geometry<Exec>& geometry, Report& report) override {
    has_targets_ = targets.present;
    start_call();
    const GivenPoints wrapped_sources = wrapped(sources, layout, wrapped_sources_);
    const GivenPoints wrapped_targets = wrapped(targets, layout, wrapped_targets_);
    // Points of equal weight are mostly a good guess. If not, the lists now tell the true weights.
    constexpr double tolerable_imbalance = 1.1;
    distribute(wrapped_sources, wrapped_targets, layout, {}, geometry, report.seconds);
    describe_tree(geometry.tree(), layout.direct, layout.cost, report);
    if (!layout.direct && communicator_.max(report.work) > tolerable_imbalance *
                                                               communicator_.sum(report.work) /
                                                               communicator_.size()) {
      distribute(wrapped_sources, wrapped_targets, layout,
                 fetch_weights(geometry.tree(), layout.cost), geometry, report.seconds);
    }
    communicator_.together([&] { geometry.form_clusters(report.seconds); });
    report.set_points_bytes = communicator_.bytes_sent() - bytes_before_;
  }

  ArrayRef given_sources(const Geometry<Exec>& /*geometry*/) override {
    return source_route_.unpack(exec_, given_sources_);
  }

  [[nodiscard]] Span<const int> source_order(const Geometry<Exec>& /*geometry*/) const override {
    return source_route_.order();
  }
  [[nodiscard]] Span<const int> target_order(const Geometry<Exec>& /*geometry*/) const override {
    return target_route().order();
  }

  void to_tree(Request& request, const Geometry<Exec>& geometry, Report& report) override {
    start_call();
    request.sources = essential_.fetch_strengths(request.sources, source_route_.pattern(),
                                                 geometry.tree().sources().order(), report.seconds);
    send_to_owners(request.corrections, report.seconds);
  }

  Span<const double> columns_to_tree(Span<const double> given, int columns,
                                     Buffer<Exec, double>& room, const Geometry<Exec>& geometry,
                                     Report& report) override {
    const auto gather = [&](Span<const double> from, Span<const int> order) {
      communicator_.together([&] { gather_columns(exec_, from, columns, order, room); });
      return room.span();
    };
    return gather(essential_.fetch_columns(gather(given, source_route_.order()), columns,
                                           source_route_.pattern(), report.seconds),
                  geometry.tree().sources().order());
  }

  const Results<Exec>& to_caller(const Results<Exec>& results, const Request& taken,
                                 const Geometry<Exec>& geometry, Report& report) override {
    return_results(results, geometry.tree().targets().order(), report.seconds);
    returned_.summarise(exec_, taken.arguments, target_route().order(), taken.sources,
                        {{}, {}, !has_targets_});
    report.evaluate_bytes = communicator_.bytes_sent() - bytes_before_;
    return returned_;
  }

 private:
  void start_call() {
    exchange_.forget_copies();
    bytes_before_ = communicator_.bytes_sent();
  }

  GivenPoints wrapped(const ArrayRef& points, const Layout& layout, Images<Exec>& copy) {
    if (!layout.points.in_cell() || !points.present) return {points};
    communicator_.together([&] { copy.make(exec_, layout.points.lattice, points, 0); });
    return {copy.wrapped()};
  }

  void distribute(const GivenPoints& sources, const GivenPoints& targets, const TunedLayout& layout,
                  const Weights& weights, Geometry<Exec>& geometry, Timings& seconds) {
    const CostModel& cost = layout.cost;
    const Curve curve(layout.root);
    const std::vector<Key> cuts =
        layout.direct ? std::vector<Key>{} : choose_cuts(sources, targets, curve, cost, weights);
    cuts_.upload(exec_, cuts);
    // The virial of a small cell needs one split for all of its points.
    direct_rank_ = layout.points.in_cell() && !has_targets_ ? 0 : communicator_.rank();
    move(source_route_, sources, curve,
         [&](Index count) { return essential_.room_for_own(count); });
    if (layout.range > 0) send_images(layout, curve);
    if (has_targets_)
      move(target_route_, targets, curve,
           [&](Index count) { return targets_.resize(exec_, 3 * count); });
    const Index own_targets = target_route().pattern().rows_received();
    essential_.connect(layout, cuts, own_targets, static_cast<int>(cost.leaf_size()), seconds);
    const ArrayRef own = has_targets_ ? ArrayRef::by_rows(targets_.span().data(), own_targets, 3)
                                      : essential_.original_points();
    MomentHalo<Exec>* halo = essential_.halo();
    communicator_.together([&] {
      geometry.move({{{essential_.points()}, {own}, !has_targets_},
                     essential_.originals(),
                     halo ? halo->imports() : Imports{},
                     halo},
                    layout, seconds);
    });
  }

  /// A source's owner makes its images, which then go to owners of their own.
  void send_images(const Layout& layout, const Curve& curve) {
    communicator_.together([&] {
      images_.make(exec_, layout.points.lattice, essential_.original_points(), layout.range);
    });
    move(image_route_, {images_.images()}, curve,
         [&](Index) { return essential_.room_for_images(images_, image_route_); });
  }

  std::vector<Key> choose_cuts(const GivenPoints& sources, const GivenPoints& targets,
                               const Curve& curve, const CostModel& cost, const Weights& weights) {
    const double of_point = cost.of_any_point();
    const double of_target = of_point + (weights ? 0 : 2 * cost.of_paired_point());
    const Span<const double> extra = weights.value_or(Span<const double>{});
    std::vector<WeightedKey> sample;
    if (has_targets_) {
      source_route_.add_sample(exec_, sources, curve, of_point, {}, sample);
      target_route_.add_sample(exec_, targets, curve, of_target, extra, sample);
    } else {
      source_route_.add_sample(exec_, sources, curve, of_point + of_target, extra, sample);
    }
    return cut_curve(communicator_, std::move(sample));
  }

  template <class MakeRoom>
  void move(Route<Exec>& route, const GivenPoints& points, const Curve& curve,
            const MakeRoom& make_room) {
    route.plan(exec_, communicator_, points, curve, cuts_.span(), direct_rank_);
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
  Span<const double> fetch_weights(const Tree<Exec>& tree, const CostModel& cost) {
    const Pattern back = target_route().pattern().reversed();
    const Index boxes = tree.boxes().size();
    communicator_.together(
        [&] { weights_.resize(exec_, boxes + back.rows_sent() + back.rows_received()); });
    const Span<double> own = weights_.span().part(boxes, back.rows_sent());
    const Span<double> given = weights_.span().part(boxes + back.rows_sent(), back.rows_received());
    weigh_targets(exec_, tree, cost.of_family(), weights_.span().part(0, boxes), own);
    exchange_.template start<double>(back, 1, own, given);
    exchange_.wait();
    return given;
  }

  void send_to_owners(Corrections& corrections, Timings& seconds) {
    if (corrections.empty()) return;
    const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
    const int vectors = static_cast<int>(corrections.size());
    make_room_for_fields(vectors, corrections[0].fields.parts);
    fill_with_zeros(exec_, returned_.fields().values);
    for (int v = 0; v < vectors; ++v) {
      gather_fields(exec_, corrections[v].fields, source_route_.order(),
                    returned_.fields().part(v));
      corrections[v].fields = owned_.fields().part(v);
    }
    send_fields(source_route_.pattern(), returned_, owned_);
  }

  void return_results(const Results<Exec>& results, Span<const int> order, Timings& seconds) {
    const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
    make_room_for_fields(results.vectors(), results.fields().parts.without_virial());
    for (int v = 0; v < results.vectors(); ++v)
      scatter_fields(exec_, results.fields().part(v), order, owned_.fields().part(v));
    send_fields(target_route().pattern().reversed(), owned_, returned_);
  }

  void make_room_for_fields(int vectors, const FieldParts& parts) {
    communicator_.together([&] {
      returned_.resize(exec_, target_route().pattern().rows_sent(), vectors, parts);
      owned_.resize(exec_, target_route().pattern().rows_received(), vectors, parts);
    });
  }

  void send_fields(const Pattern& pattern, const Results<Exec>& from, const Results<Exec>& to) {
    for (int v = 0; v < from.vectors(); ++v) {
      exchange_.template start<double>(pattern, from.fields().stride, from.fields().part(v).values,
                                       to.fields().part(v).values);
    }
    exchange_.wait();
  }

  [[nodiscard]] const Route<Exec>& target_route() const {
    return has_targets_ ? target_route_ : source_route_;
  }

  Exec exec_;
  Communicator& communicator_;
  Exchange<Exec> exchange_;
  bool has_targets_ = false;
  Index bytes_before_ = 0;
  /// Where this rank's points go for a direct sum.
  int direct_rank_ = 0;
  Images<Exec> wrapped_sources_, wrapped_targets_, images_;
  Route<Exec> source_route_, target_route_, image_route_;
  EssentialSources<Exec> essential_{exec_, exchange_};
  /// In the order in which the caller's targets are sent, and in that in which the owner got them.
  Results<Exec> returned_, owned_;
  Buffer<Exec, Key> cuts_{"shiftless::partition::cuts"};
  Buffer<Exec, double> given_sources_{"shiftless::partition::given_sources"};
  Buffer<Exec, double> targets_{"shiftless::partition::targets"};
  Buffer<Exec, double> weights_{"shiftless::partition::weights"};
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
  communicator->require_same(
      "the options",
      {options.tolerance, static_cast<double>(options.self_check), 1.0 * options.order,
       1.0 * options.span, 1.0 * options.leaf_size, static_cast<double>(options.precision)});
  const KernelTraits traits = kernel->traits();
  communicator->require_same(
      "the kernel", {1.0 * traits.dimension, static_cast<double>(traits.periodic), traits.screening,
                     traits.softening, traits.wavenumber, static_cast<double>(traits.quantity),
                     traits.is_spline ? 1.0 : 0.0});
  auto partition = std::make_unique<Partition<Exec>>(exec, *communicator,
                                                     !runs_on_host<Exec> && !mpi_options.gpu_aware);
  return make_placed_solver<Exec>(exec, std::move(kernel), options, Method::fastest,
                                  std::move(communicator), std::move(partition));
}

SHIFTLESS_COMPILE_FUNCTION(make_distributed_solver)

}  // namespace shiftless::detail
