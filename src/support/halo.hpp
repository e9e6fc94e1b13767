// Some rows of each rank's arrays that other ranks need too. The pattern is set once, and then
// serves any array.
#pragma once

#include "support/copy_rows.hpp"
#include "support/exchange.hpp"

namespace shiftless::detail {

template <class Exec>
class Halo {
 public:
  Halo(const Exec& exec, const Ranks& ranks) : exec_(exec), exchange_(exec, ranks) {}

  /// The rows that are sent, rank after rank, must last as long as the pattern.
  void set(Pattern pattern, Span<const int> sent) {
    pattern_ = std::move(pattern);
    rows_ = sent;
  }

  [[nodiscard]] Index rows_received() const { return pattern_.rows_received(); }

  /// The own rows come first, and then those of others. Writes them by columns, in an order or, if
  /// it is empty, as they are. Collective.
  void fetch(const ArrayRef& own, Span<const int> order, Span<double> to) {
    fetch(own, order, to, [&](Span<double> message) {
      copy_rows("shiftless::halo::pack", exec_, own,
                ArrayRef::by_rows(message.data(), rows_.size(), own.axes), rows_);
    });
  }

  /// The same, where pack(the message) writes the rows that are sent.
  template <class Pack>
  void fetch(const ArrayRef& own, Span<const int> order, Span<double> to, const Pack& pack) {
    pack(sent_.resize(exec_, own.axes * rows_.size()));
    const Index rows = own.rows + rows_received();
    const Span<double> values = all_.resize(exec_, own.axes * rows);
    const ArrayRef all = ArrayRef::by_rows(values.data(), rows, own.axes);
    exchange_.template start<double>(pattern_, own.axes, sent_.span(),
                                     values.part(own.axes * own.rows, own.axes * rows_received()));
    copy_rows("shiftless::halo::own", exec_, own, all);
    exchange_.wait();
    copy_rows("shiftless::halo::order", exec_, all, ArrayRef::by_columns(to.data(), rows, own.axes),
              order);
  }

 private:
  Exec exec_;
  Exchange<Exec> exchange_;
  Pattern pattern_;
  Span<const int> rows_;
  Buffer<Exec, double> sent_{"shiftless::halo::sent"}, all_{"shiftless::halo::all"};
};

}  // namespace shiftless::detail
