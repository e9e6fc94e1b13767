// The sources that one rank's targets need: its own, copies of its neighbours' nearest ones, and
// stand-ins for the boxes that reach it as moments, in that order.
#pragma once

#include <climits>

#include "distributed/moment_halo.hpp"
#include "distributed/partition.hpp"

namespace shiftless::detail {

template <class Exec>
class EssentialSources {
 public:
  EssentialSources(const Exec& exec, Exchange<Exec>& exchange)
      : exec_(exec), exchange_(exchange), communicator_(exchange.communicator()) {}

  [[nodiscard]] Index own() const { return own_; }
  [[nodiscard]] ArrayRef own_points() const {
    return ArrayRef::by_rows(points_.span().data(), own_, 3);
  }
  [[nodiscard]] ArrayRef points() const {
    return ArrayRef::by_rows(points_.span().data(), points_.size() / 3, 3);
  }
  [[nodiscard]] Halo<Exec>* halo() { return direct_ ? nullptr : &halo_; }

  Span<double> room_for_own(Index count) {
    own_ = count;
    return points_.resize(exec_, 3 * count);
  }

  /// Fixes what goes to and comes from each rank, and fetches the points.
  void connect(const Layout& layout, const std::vector<Key>& cuts, Index own_targets, int leaf_size,
               Timings& seconds);

  /// From the caller's strengths, in the order in which `pattern` sends them, to those of all
  /// essential sources in the given order.
  StrengthColumns fetch_strengths(const StrengthColumns& given, const Pattern& pattern,
                                  Span<const int> order, Timings& seconds);

  /// Starts sending the exported rows of an array, and receiving others' behind the own.
  void start_copies(Span<double> values, int width, Span<double> packed);

  void place_stand_ins(Span<double> coordinates);

 private:
  /// With a few boxes to a rank, few ranks touch each, and the sum stays small.
  [[nodiscard]] SummedLevel summed_level(const Root& root) const {
    SummedLevel summed{Curve(root), root.periodic() ? root.grid_level : 2};
    while (summed.boxes() < 4 * communicator_.size()) ++summed.level;
    return summed;
  }

  std::vector<double> choose_exports(const Layout& layout, const std::vector<Key>& cuts,
                                     const SummedLevel& summed, const std::vector<double>& targets,
                                     int leaf_size, Timings& seconds);

  Exec exec_;
  Exchange<Exec>& exchange_;
  const Communicator& communicator_;
  bool direct_ = false;
  Index own_ = 0;
  Exports<Exec> exports_;
  MomentHalo<Exec> halo_{exec_, exchange_, exports_};
  Pattern particles_;
  SourceStrengths<Exec> sorted_;
  Buffer<Exec, double> points_{"shiftless::essential::points"};
  Buffer<Exec, double> strengths_{"shiftless::essential::strengths"};
  Buffer<Exec, double> packed_{"shiftless::essential::packed"};
  Buffer<Exec, StandIn> stand_ins_{"shiftless::essential::stand_ins"};
};

}  // namespace shiftless::detail
