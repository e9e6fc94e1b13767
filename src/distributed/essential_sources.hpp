// The sources that one rank's targets need: its own, images in a cell, copies of its neighbours'
// nearest ones, and placeholders for the boxes that reach it as moments, in that order.
#pragma once

#include <climits>

#include "distributed/moment_halo.hpp"
#include "distributed/route.hpp"
#include "geometry/images.hpp"
#include "geometry/layout.hpp"

namespace shiftless::detail {

/// What the others need to know of a rank.
struct Owner {
  Index targets;
  /// The longest of its points.
  double softening;
};

template <class Exec>
class EssentialSources {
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
  [[nodiscard]] MomentHalo<Exec>* halo() { return copies_all_ ? nullptr : &halo_; }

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

  /// Fixes what goes to and comes from each rank, and fetches the points.
  void connect(const Layout& layout, const std::vector<Key>& cuts, const Owner& own, int leaf_size,
               Timings& seconds);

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

  void place_placeholders(Span<double> coordinates);

 private:
  /// Returns the placeholders of the coarse boxes that come summed.
  std::vector<Placeholder> choose_exports(const Layout& layout, const std::vector<Key>& cuts,
                                          const std::vector<Owner>& owners, int leaf_size,
                                          Timings& seconds);

  Exec exec_;
  Exchange<Exec>& exchange_;
  const Ranks& ranks_;
  /// Each rank then has all sources, and none as moments.
  bool copies_all_ = false;
  Index originals_ = 0, own_ = 0;
  std::optional<Pattern> image_pattern_;
  /// For each image that is sent, its original.
  Buffer<Exec, int> imaged_{"shiftless::essential::imaged"};
  Exports<Exec> exports_;
  MomentHalo<Exec> halo_{exec_, exchange_, exports_};
  Pattern particles_;
  SourceStrengths<Exec> sorted_;
  Buffer<Exec, double> points_{"shiftless::essential::points"};
  Buffer<Exec, double> columns_{"shiftless::essential::columns"};
  Buffer<Exec, double> packed_{"shiftless::essential::packed"};
  Buffer<Exec, Placeholder> placeholders_{"shiftless::essential::placeholders"};
};

}  // namespace shiftless::detail
