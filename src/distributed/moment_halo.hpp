// The moments that go between ranks in each evaluation. Within a frame they simply add.
#pragma once

#include "distributed/exports.hpp"
#include "sum/halo.hpp"

namespace shiftless::detail {

template <class Exec>
class MomentHalo final : public Halo<Exec> {
 public:
  MomentHalo(const Exec& exec, Exchange<Exec>& exchange, const Exports<Exec>& exports)
      : exec_(exec), exchange_(exchange), exports_(exports) {}

  /// See `CoarseMoments::plan`.
  std::vector<Placeholder> plan_sums(const std::vector<CoarseBox>& boxes,
                                     const std::vector<Key>& cuts, bool has_targets) {
    own_coarse_ = static_cast<Index>(boxes.size());
    return coarse_.plan(boxes, cuts, has_targets);
  }

  /// The imports are the moments that `pattern` brings, and then those sums. Their placeholders are
  /// the sources from `first` on.
  void set_pattern(Pattern pattern, Index imports, int first) {
    pattern_ = std::move(pattern);
    first_ = first;
    levels_.resize(exec_, imports);
    boxes_.resize(exec_, imports);
  }

  [[nodiscard]] Span<int> levels() const { return levels_.span(); }
  [[nodiscard]] Imports imports() const { return {first_, levels_.span(), boxes_.span()}; }
  [[nodiscard]] int top() const override { return CoarseMoments::first_level; }

  void take_own_sources(const Sources& given) {
    sources_.gather(exec_, given, exports_.tree().sources().order());
  }

  void start_exchange(const FarOperators<Exec>& operators, const Derive<Exec>& derive,
                      Timings& seconds) override;
  ImportedMoments finish_exchange(Timings& seconds) override;

  /// Public because CUDA wants that of whatever holds a lambda.
  void copy_out(Span<const double> in_frames, Span<double> outgoing, Span<double> sums) const;

 private:
  void sum_exports(const FarOperators<Exec>& operators, const Strengths& strengths, int vector);
  [[nodiscard]] Span<double> of_vector(const Buffer<Exec, double>& all, int vector) const {
    return all.span().column(vector, all.size() / columns_);
  }

  Exec exec_;
  Exchange<Exec>& exchange_;
  const Exports<Exec>& exports_;
  SourceStrengths<Exec> sources_, derived_;

  Pattern pattern_;
  CoarseMoments coarse_{exchange_.ranks()};
  Index own_coarse_ = 0;
  int first_ = 0, size_ = 0, columns_ = 0;
  Buffer<Exec, int> levels_{"shiftless::halo::levels"};
  Buffer<Exec, int> boxes_{"shiftless::halo::boxes"};
  Buffer<Exec, double> in_frames_{"shiftless::halo::in_frames"};
  Buffer<Exec, double> outgoing_{"shiftless::halo::outgoing"};
  Buffer<Exec, double> incoming_{"shiftless::halo::incoming"};
  /// Of the coarse boxes: this rank's parts, and then the sums that it needs.
  Buffer<Exec, double> sums_{"shiftless::halo::sums"};
};

}  // namespace shiftless::detail
