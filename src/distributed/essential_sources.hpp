// The sources that one rank's targets need: its own, images in a cell, and copies of other ranks'
// nearest ones, in that order.
#pragma once

#include "distributed/route.hpp"
#include "distributed/shared_tree.hpp"
#include "geometry/images.hpp"
#include "geometry/layout.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
class EssentialSources final : public Border {
 public:
  EssentialSources(const Exec& exec, Exchange<Exec>& exchange)
      : exec_(exec), exchange_(exchange), ranks_(exchange.ranks()) {}

  /// The images within this rank's stretch do not count.
  [[nodiscard]] Index originals() const { return originals_; }
  [[nodiscard]] ArrayRef original_points() const {
    return ArrayRef::by_rows(points_.span().data(), originals_, 3);
  }
  [[nodiscard]] ArrayRef points() const {
    return ArrayRef::by_rows(points_.span().data(), points_.size() / 3, 3);
  }

  Span<double> room_for_own(Index count) {
    own_ = originals_ = count;
    image_pattern_.reset();
    return points_.resize(exec_, 3 * count);
  }

  /// Once the own sources are here: those that `route` sends are some of `images`.
  Span<double> room_for_images(const Images<Exec>& images, const Route<Exec>& route) {
    image_pattern_ = route.pattern();
    gather_columns(exec_, images.original_of().part(originals_, images.images().rows), 1,
                   route.order(), imaged_);
    own_ += image_pattern_->rows_received();
    return points_.append(exec_, 3 * image_pattern_->rows_received());
  }

  /// For the same points in new places, which a tree has its own copy of. Collective.
  void fetch_points(const Pattern& pattern, Span<const double> packed) {
    exchange_.start(pattern, 3, packed, points_.span());
    exchange_.wait();
    start_copying_points();
    exchange_.wait();
  }

  /// For a direct sum. Collective.
  void copy_all(bool has_targets);
  /// For a tree, which then calls the next five. See `choose_copies` for the softening.
  void aim_at(const Root& root, const std::vector<Key>& cuts, std::vector<double> softening) {
    root_ = root;
    tree_.set_cuts(cuts);
    softening_ = std::move(softening);
  }

  [[nodiscard]] const Ranks& ranks() const override { return ranks_; }
  void start_tree() override { tree_.start(); }
  void complete(Span<Tally> level, double most_pairs) override {
    on_host(level, [&](std::vector<Tally>& tallies) { tree_.complete(tallies, most_pairs); });
  }
  void agree(Span<Tally> level) override {
    on_host(level, [&](std::vector<Tally>& tallies) { tree_.agree(tallies); });
  }
  Copies fetch_copies(Span<const int> order) override;
  [[nodiscard]] const FamilyRoutes& routes() const override { return routes_; }

  /// From the caller's strengths, in the order in which `pattern` sends them, to those of all
  /// essential sources in the given order.
  Sources fetch_strengths(const Sources& given, const Pattern& pattern, Span<const int> order,
                          Timings& seconds);

  /// The same for any columns, but in the order of the points. Valid until the next call.
  Span<const double> fetch_columns(Span<const double> given, Index columns, const Pattern& pattern,
                                   Timings& seconds);

  /// Starts sending some rows of an array, and receiving others' from the row `first` on.
  void start_copies(const Pattern& pattern, Span<const int> rows, Index first, Span<double> values,
                    int width, Span<double> packed);

 private:
  template <class Step>
  void on_host(Span<Tally> level, const Step& step) {
    std::vector<Tally> tallies = download<Tally>(exec_, level);
    step(tallies);
    copy_from_host(exec_, tallies.data(), level);
  }
  void start_copying_points();

  Exec exec_;
  Exchange<Exec>& exchange_;
  const Ranks& ranks_;
  Root root_;
  std::vector<double> softening_;
  SharedTree tree_{ranks_};
  FamilyRoutes routes_;
  Index originals_ = 0, own_ = 0;
  std::optional<Pattern> image_pattern_;
  /// For each image that is sent, its original.
  Buffer<Exec, int> imaged_{"shiftless::essential::imaged"};
  Pattern copy_pattern_;
  /// For each copy that is sent, its row among the own sources.
  Buffer<Exec, int> copied_{"shiftless::essential::copied"};
  Buffer<Exec, Range> ranges_{"shiftless::essential::ranges"};
  SourceStrengths<Exec> sorted_;
  Buffer<Exec, double> points_{"shiftless::essential::points"};
  Buffer<Exec, double> columns_{"shiftless::essential::columns"};
  Buffer<Exec, double> packed_{"shiftless::essential::packed"};
};

}  // namespace shiftless::detail
