// All boxes' vectors and forms in the shared basis, in the precisions that the interactions use.
#pragma once

#include "buffer.hpp"
#include "shiftless/detail/tree/box.hpp"

namespace shiftless::detail {

template <class Exec>
class Compressed {
 public:
  void resize(const Exec& exec, Index boxes, int functions, bool in_double, bool in_float) {
    stride_ = round_up(functions, 16);
    const Index size = boxes * stride_;
    precise_vectors.resize(exec, in_double ? size : 0);
    rough_vectors.resize(exec, in_float ? size : 0);
    fill(exec, precise_forms.resize(exec, in_double ? size : 0), 0.0);
    fill(exec, rough_forms.resize(exec, in_float ? size : 0), 0.0F);
  }

  [[nodiscard]] int stride() const { return stride_; }

  /// `functions` holds the boxes of `range` by parity class, and `ranks` says where each one goes.
  void store_vectors(const Exec& exec, Range range, Span<const double> functions,
                     Span<const int> ranks, double factor) const {
    const Span<double> precise = precise_vectors.span();
    const Span<float> rough = rough_vectors.span();
    const int stride = stride_;
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      const Span<const double> from = functions.column(team.league_rank(), ranks.size());
      const Index to = Index{range.begin + team.league_rank()} * stride;
      team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
        if (!precise.empty()) precise[to + ranks[i]] = from[i] * factor;
        if (!rough.empty()) rough[to + ranks[i]] = static_cast<float>(from[i] * factor);
      });
    };
    for_each_team("shiftless::aggregate::store", exec, range.size(), 0, body);
  }

  void load_forms(const Exec& exec, Range range, Span<double> functions, Span<const int> ranks,
                  double factor) const {
    const Span<const double> precise = precise_forms.span();
    const Span<const float> rough = rough_forms.span();
    const int stride = stride_;
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      const Span<double> to = functions.column(team.league_rank(), ranks.size());
      const Index from = Index{range.begin + team.league_rank()} * stride;
      team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
        const Index at = from + ranks[i];
        to[i] = ((precise.empty() ? 0 : precise[at]) + (rough.empty() ? 0 : rough[at])) * factor;
      });
    };
    for_each_team("shiftless::accumulate::load", exec, range.size(), 0, body);
  }

  Buffer<Exec, double> precise_vectors{"shiftless::far::precise_vectors"};
  Buffer<Exec, double> precise_forms{"shiftless::far::precise_forms"};
  Buffer<Exec, float> rough_vectors{"shiftless::far::rough_vectors"};
  Buffer<Exec, float> rough_forms{"shiftless::far::rough_forms"};

 private:
  int stride_ = 0;
};

}  // namespace shiftless::detail
