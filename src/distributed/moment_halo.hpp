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

  /// The imports are the moments that `pattern` brings, then the `used` boxes of the summed level.
  /// Their placeholders are the sources from `first` on.
  void set_pattern(Pattern pattern, const SummedLevel& summed, int top,
                   const std::vector<int>& used, int first) {
    pattern_ = std::move(pattern);
    summed_ = summed;
    top_ = top;
    first_ = first;
    used_.upload(exec_, used);
    levels_.resize(exec_, pattern_.rows_received() + used_.size());
    boxes_.resize(exec_, levels_.size());
  }

  [[nodiscard]] Span<int> levels() const { return levels_.span(); }
  [[nodiscard]] Imports imports() const { return {first_, levels_.span(), boxes_.span()}; }
  [[nodiscard]] int top() const override { return top_; }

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
  SummedLevel summed_;
  int top_ = 0, first_ = 0, size_ = 0, columns_ = 0;
  Buffer<Exec, int> used_{"shiftless::halo::used"};
  Buffer<Exec, int> levels_{"shiftless::halo::levels"};
  Buffer<Exec, int> boxes_{"shiftless::halo::boxes"};
  Buffer<Exec, double> in_frames_{"shiftless::halo::in_frames"};
  Buffer<Exec, double> outgoing_{"shiftless::halo::outgoing"};
  Buffer<Exec, double> incoming_{"shiftless::halo::incoming"};
  Buffer<Exec, double> sums_{"shiftless::halo::sums"};
};

}  // namespace shiftless::detail
