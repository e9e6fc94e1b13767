// Points go to the ranks that own their stretch of a curve, which sum, and results come back.
#pragma once

#include "control/describe.hpp"
#include "distributed/essential_sources.hpp"
#include "distributed/work.hpp"
#include "solver/open_points.hpp"
#include "solver/placement.hpp"
#include "solver/softening_lengths.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class Partition final : public Placement<Exec> {
  using Weights = std::optional<Span<const double>>;

 public:
  Partition(const Exec& exec, const Ranks& ranks)
      : exec_(exec), ranks_(ranks), exchange_(exec, ranks) {}

  void place(const PointsToPlace& given, const TunedLayout& layout, Geometry<Exec>& geometry,
             Report& report) override {
    if (std::exchange(has_targets_, given.targets.present) != given.targets.present) last_ = {};
    const GivenSets points{wrapped(given.sources, layout, wrapped_sources_),
                           wrapped(given.targets, layout, wrapped_targets_)};
    const bool keeps_cuts = try_last_cuts(points, layout);
    if (!keeps_cuts) cut_anew(points, layout, {});
    double imbalance =
        distribute(points, longest_softening(given, layout), layout, geometry, report);
    // Points of equal weight are mostly a good guess. If not, the lists now tell the true weights.
    const bool is_worse = !keeps_cuts || imbalance > 1.05 * last_.imbalance;
    if (is_worse && imbalance > 1.04) {
      cut_anew(points, layout, fetch_weights(geometry.tree(), layout.cost));
      imbalance = distribute(points, longest_softening(given, layout), layout, geometry, report);
    }
    if (is_worse) last_ = {imbalance, ranks_.failures(), rows_received()};
    failures_when_placed_ = ranks_.failures();
  }

  [[nodiscard]] bool follows_in_cell() const override { return false; }

  /// The points go to their last owners, and on to those who had copies of them.
  Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Lattice& lattice,
                const Geometry<Exec>& geometry) override {
    if (failures_when_placed_ != ranks_.failures() || geometry.in_cell()) return {};
    const bool is_alike = lattice.periodic_axes == 0 && targets.present == has_targets_ &&
                          sources.rows == source_route_.order().size() &&
                          (!has_targets_ || targets.rows == target_route_.order().size());
    if (ranks_.max(is_alike ? 0 : 1) > 0) return {};
    measured_ = {{sources}, {targets}};
    const auto packed = [&](const Route<Exec>& route, const ArrayRef& points) {
      return route.pack_into(exec_, {points}, weights_.resize(exec_, 3 * points.rows));
    };
    essential_.fetch_points(source_route_.pattern(), packed(source_route_, sources));
    if (has_targets_) {
      exchange_.start(target_route_.pattern(), 3, packed(target_route_, targets), targets_.span());
      exchange_.wait();
    }
    const ArrayRef own = has_targets_ ? own_targets() : ArrayRef{};
    in_open_space_.make_room(essential_.points(), own);
    return in_open_space_.measure(essential_.points(), own, geometry);
  }

  void follow(const Layout& layout, double /*drift*/, Geometry<Exec>& geometry) override {
    // The routes keep the points as they were given.
    source_route_.pack(exec_, measured_.sources);
    if (has_targets_) target_route_.pack(exec_, measured_.targets);
    fence(exec_);
    in_open_space_.follow(layout, geometry);
  }

  ArrayRef given_sources(const Geometry<Exec>& /*geometry*/) override {
    return source_route_.unpack(exec_, given_sources_);
  }

  ArrayRef given_targets(const Geometry<Exec>& /*geometry*/) override {
    return target_route_.unpack(exec_, given_targets_);
  }

  [[nodiscard]] Span<const int> source_order(const Geometry<Exec>& /*geometry*/) const override {
    return source_route_.order();
  }
  [[nodiscard]] Span<const int> target_order(const Geometry<Exec>& /*geometry*/) const override {
    return target_route().order();
  }

  void to_tree(Request& request, const Geometry<Exec>& geometry, Report& report) override {
    request.sources = essential_.fetch_strengths(request.sources, source_route_.pattern(),
                                                 geometry.tree().sources().order(), report.seconds);
    send_to_owners(request.corrections, report.seconds);
  }

  Span<const double> columns_to_tree(Span<const double> given, int columns,
                                     Buffer<Exec, double>& room, const Geometry<Exec>& geometry,
                                     Report& report) override {
    const auto gather = [&](Span<const double> from, Span<const int> order) {
      gather_columns(exec_, from, columns, order, room);
      return room.span();
    };
    return gather(essential_.fetch_columns(gather(given, source_route_.order()), columns,
                                           source_route_.pattern(), report.seconds),
                  geometry.tree().sources().order());
  }

  Span<const double> targets_to_tree(const Exec& /*exec*/, Span<const double> given,
                                     Buffer<Exec, double>& room,
                                     const Geometry<Exec>& geometry) override {
    return gather_columns(exec_, to_owners(target_route(), given, room), 1,
                          geometry.tree().targets().order(), room);
  }

  void send_back(const Results<Exec>& results, const Geometry<Exec>& geometry,
                 Report& report) override {
    const TimedRegion region(exec_, "shiftless::exchange", report.seconds.exchange);
    const Span<const int> order = geometry.tree().targets().order();
    exchange_.wait();
    make_room_for_fields(owned_, results.vectors(), results.fields().parts.delivered());
    if (order.size() < owned_.fields().targets) fill_with_zeros(exec_, owned_.fields().values);
    for (int v = 0; v < results.vectors(); ++v)
      scatter_fields(exec_, results.fields().part(v), order, owned_.fields().part(v));
    start_fields(target_route().pattern().reversed(), owned_, returned_);
  }

  const Results<Exec>& to_caller(const Results<Exec>& results, const Request& taken,
                                 Report& report) override {
    const TimedRegion region(exec_, "shiftless::exchange", report.seconds.exchange);
    exchange_.wait();
    // Only to name the caller's target.
    if (results.overflows({true, true, true}))
      returned_.summarise(exec_, taken.arguments, target_route().order(), taken.sources, {});
    return returned_;
  }

 private:
  GivenPoints wrapped(const ArrayRef& points, const Layout& layout, Images<Exec>& copy) {
    if (!layout.points.in_cell() || !points.present) return {points};
    copy.make(exec_, layout.points.lattice, points, 0);
    return {copy.wrapped()};
  }

  /// A number for each point, from the caller's order. `room` is free again afterwards.
  Span<const double> to_owners(const Route<Exec>& route, Span<const double> given,
                               Buffer<Exec, double>& room) {
    const Span<double> received = weights_.resize(exec_, route.pattern().rows_received());
    exchange_.template start<double>(
        route.pattern(), 1, gather_columns(exec_, given, 1, route.order(), room), received);
    exchange_.wait();
    return received;
  }

  /// Of the points that the routes bring here. In a cell, any rank's images may come too.
  double longest_softening(const PointsToPlace& given, const Layout& layout) {
    const SofteningRange& all = layout.points.softening;
    if (!all.varies() || layout.points.in_cell() || layout.direct) return all.greatest;
    const auto longest = [&](const Route<Exec>& route, Span<const double> lengths) {
      return longest_of(exec_, to_owners(route, lengths, lengths_));
    };
    const double of_sources = longest(source_route_, given.source_softening);
    return greater(of_sources, has_targets_ ? longest(target_route_, given.target_softening) : 0);
  }

  [[nodiscard]] Index rows_received() const {
    return source_route_.pattern().rows_received() +
           (has_targets_ ? target_route_.pattern().rows_received() : 0);
  }

  void plan_routes(const GivenSets& points, const Layout& layout, Partners partners) {
    // The virial of a small cell needs one split for all of its points.
    const int direct_rank = layout.points.in_cell() && !has_targets_ ? 0 : ranks_.rank();
    const Curve curve(layout.root);
    source_route_.plan(exec_, ranks_, points.sources, curve, cuts_, direct_rank, partners);
    if (has_targets_)
      target_route_.plan(exec_, ranks_, points.targets, curve, cuts_, direct_rank, partners);
  }

  /// Whether they give each rank about as many points as they did.
  bool try_last_cuts(const GivenSets& points, const Layout& layout) {
    if (layout.direct || last_.failures != ranks_.failures() || cuts_.on_host().empty())
      return false;
    plan_routes(points, layout, Partners::known);
    const auto change = [&] {
      return static_cast<double>(std::abs(rows_received() - last_.rows)) /
             static_cast<double>(last_.rows + 100);
    };
    const bool is_new =
        source_route_.has_new_partners() || (has_targets_ && target_route_.has_new_partners());
    double most = ranks_.max(is_new ? DBL_MAX : change());
    if (most == DBL_MAX) {
      source_route_.find_partners(ranks_);
      if (has_targets_) target_route_.find_partners(ranks_);
      most = ranks_.max(change());
    }
    return most < 0.1;
  }

  void cut_anew(const GivenSets& points, const TunedLayout& layout, const Weights& weights) {
    cuts_.set(exec_, layout.direct ? std::vector<Key>{}
                                   : choose_cuts(points.sources, points.targets, Curve(layout.root),
                                                 layout.cost, weights));
    plan_routes(points, layout, Partners::any);
  }

  /// Returns the most work of a rank, over the mean.
  double distribute(const GivenSets& points, double softening, const TunedLayout& layout,
                    Geometry<Exec>& geometry, Report& report) {
    Timings& seconds = report.seconds;
    move(source_route_, points.sources,
         [&](Index count) { return essential_.room_for_own(count); });
    if (layout.range > 0) send_images(layout);
    if (has_targets_)
      move(target_route_, points.targets,
           [&](Index count) { return targets_.resize(exec_, 3 * count); });
    if (layout.direct) {
      essential_.copy_all(own_targets().rows > 0);
    } else {
      const bool is_wide = layout.points.softening.varies();
      essential_.aim_at(layout.root, cuts_.on_host(),
                        is_wide ? ranks_.of_each(softening) : std::vector<double>{});
    }
    geometry.move({{{essential_.points()},
                    {own_targets()},
                    !has_targets_,
                    layout.direct ? nullptr : &essential_},
                   essential_.originals()},
                  layout, seconds);
    Territories in_cell = territories(layout);
    describe_tree(geometry.tree(), layout.direct, layout.cost, report);
    Total all{report.work};
    Greatest most{report.work};
    ranks_.join_later(all);
    ranks_.join_later(most);
    geometry.finish(ranks_, std::move(in_cell), seconds);
    ranks_.settle();
    return layout.direct ? 1 : most.value * ranks_.size() / all.value;
  }

  [[nodiscard]] Territories territories(const Layout& layout) const {
    if (!layout.points.in_cell() || layout.direct) return {};
    const Lattice& lattice = layout.points.lattice;
    Bounds own = bounds_in_basis(exec_, lattice, essential_.original_points());
    if (has_targets_) own.join(bounds_in_basis(exec_, lattice, own_targets()));
    return {ranks_.of_each(own)};
  }

  [[nodiscard]] ArrayRef own_targets() const {
    return has_targets_ ? ArrayRef::by_rows(targets_.span().data(), targets_.size() / 3, 3)
                        : essential_.original_points();
  }

  /// A source's owner makes its images, which then go to owners of their own.
  void send_images(const Layout& layout) {
    images_.make(exec_, layout.points.lattice, essential_.original_points(), layout.halo());
    image_route_.plan(exec_, ranks_, {images_.images()}, Curve(layout.root), cuts_, 0,
                      Partners::any);
    move(image_route_, {images_.images()},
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
    return cut_curve(ranks_, std::move(sample));
  }

  template <class MakeRoom>
  void move(Route<Exec>& route, const GivenPoints& points, const MakeRoom& make_room) {
    const Index count = route.pattern().rows_received();
    if (count >= INT_MAX)
      refuse<std::length_error>("a rank would hold ", count, " points; use more ranks");
    const Span<double> room = make_room(count);
    exchange_.start(route.pattern(), 3, route.pack(exec_, points), room);
    exchange_.wait();
  }

  /// Of the caller's targets, in the order in which they were sent.
  Span<const double> fetch_weights(const Tree<Exec>& tree, const CostModel& cost) {
    const Pattern back = target_route().pattern().reversed();
    const Index boxes = tree.boxes().size();
    weights_.resize(exec_, boxes + back.rows_sent() + back.rows_received());
    const Span<double> own = weights_.span().part(boxes, back.rows_sent());
    const Span<double> given = weights_.span().part(boxes + back.rows_sent(), back.rows_received());
    weigh_targets(exec_, tree, cost.of_family_alone(), weights_.span().part(0, boxes), own);
    exchange_.template start<double>(back, 1, own, given);
    exchange_.wait();
    return given;
  }

  void send_to_owners(Corrections& corrections, Timings& seconds) {
    if (corrections.empty()) return;
    const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
    const int vectors = static_cast<int>(corrections.size());
    make_room_for_fields(corrections_, vectors, corrections[0].fields.parts);
    fill_with_zeros(exec_, returned_.fields().values);
    for (int v = 0; v < vectors; ++v) {
      gather_fields(exec_, corrections[v].fields, source_route_.order(), returned_.fields().part(v),
                    returned_.fields().stride);
      corrections[v].fields = corrections_.fields().part(v);
    }
    start_fields(source_route_.pattern(), returned_, corrections_);
    exchange_.wait();
  }

  void make_room_for_fields(Results<Exec>& of_owner, int vectors, const FieldParts& parts) {
    returned_.resize(exec_, target_route().pattern().rows_sent(), vectors, parts);
    of_owner.resize(exec_, target_route().pattern().rows_received(), vectors, parts);
  }

  void start_fields(const Pattern& pattern, const Results<Exec>& from, const Results<Exec>& to) {
    for (int v = 0; v < from.vectors(); ++v) {
      exchange_.template start<double>(pattern, from.fields().stride, from.fields().part(v).values,
                                       to.fields().part(v).values);
    }
  }

  [[nodiscard]] const Route<Exec>& target_route() const {
    return has_targets_ ? target_route_ : source_route_;
  }

  Exec exec_;
  const Ranks& ranks_;
  Exchange<Exec> exchange_;
  bool has_targets_ = false;
  Cuts<Exec> cuts_;
  /// Of the points for which those were chosen.
  struct {
    double imbalance = 0;
    int failures = -1;
    Index rows = 0;
  } last_;
  int failures_when_placed_ = -1;
  GivenSets measured_;
  OpenPoints<Exec> in_open_space_{exec_};
  Images<Exec> wrapped_sources_, wrapped_targets_, images_;
  Route<Exec> source_route_, target_route_, image_route_;
  EssentialSources<Exec> essential_{exec_, exchange_};
  /// In the order in which the caller's targets are sent, and in that in which the owner got them.
  Results<Exec> returned_, owned_, corrections_;
  Buffer<Exec, double> given_sources_{"shiftless::partition::given_sources"},
      given_targets_{"shiftless::partition::given_targets"};
  Buffer<Exec, double> targets_{"shiftless::partition::targets"};
  Buffer<Exec, double> lengths_{"shiftless::partition::lengths"};
  /// Those of the targets, or any other numbers for a moment.
  Buffer<Exec, double> weights_{"shiftless::partition::weights"};
};

}  // namespace shiftless::detail
