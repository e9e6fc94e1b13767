// Who tells whom of a box.
#pragma once

#include <algorithm>
#include <tuple>

#include "geometry/border.hpp"

namespace shiftless::detail {

/// The largest boxes have nearly all ranks for holders, so each hears from only a few, in rounds.
class HolderTree {
 public:
  explicit HolderTree(const Ranks& ranks) : here_(ranks.rank()) {
    for (Index reached = 1; reached < ranks.size(); reached *= fan) ++rounds_;
  }

  template <class Subject>
  [[nodiscard]] Relay<Subject> empty_relay() const {
    return {std::vector<Round<Subject>>(rounds_), {}, std::vector<Round<Subject>>(rounds_)};
  }

  template <class Subject>
  void add_to_owner(Relay<Subject>& relay, Range holders, const Subject& subject) const {
    for_each_partner(holders, [&](int round, int rank) {
      Round<Subject>& legs = relay.to_owners[round];
      (rank < here_ ? legs.sent : legs.received).push_back({rank, subject, Slots::own});
    });
  }

  template <class Subject>
  void add_from_owner(Relay<Subject>& relay, Range holders, const Subject& subject,
                      int slot) const {
    for_each_partner(holders, [&](int round, int rank) {
      Round<Subject>& legs = relay.from_owners[rounds_ - 1 - round];
      (rank < here_ ? legs.received : legs.sent).push_back({rank, subject, slot});
    });
  }

 private:
  static constexpr int fan = 16;

  /// On the way to the first holder.
  template <class Visit>
  void for_each_partner(Range holders, const Visit& visit) const {
    const int place = here_ - holders.begin;
    for (int round = 0, stride = 1; round < rounds_; ++round, stride *= fan) {
      if (const int above = place % (stride * fan); above > 0) return visit(round, here_ - above);
      for (int i = 1; i < fan && here_ + i * stride < holders.end; ++i)
        visit(round, here_ + i * stride);
    }
  }

  int here_, rounds_ = 0;
};

template <class Subject, class Visit>
void for_each_list(Relay<Subject>& relay, const Visit& visit) {
  const auto both = [&](Round<Subject>& round) { visit(round.sent), visit(round.received); };
  std::for_each(relay.to_owners.begin(), relay.to_owners.end(), both);
  both(relay.between_owners);
  std::for_each(relay.from_owners.begin(), relay.from_owners.end(), both);
}

/// All ranks number their boxes and families in one order, though not with the same numbers.
template <class Subject, class NumberOf>
void put_in_order(Relay<Subject>& relay, const NumberOf& number_of) {
  for_each_list(relay, [&](std::vector<Leg<Subject>>& legs) {
    std::sort(legs.begin(), legs.end(), [&](const Leg<Subject>& a, const Leg<Subject>& b) {
      return std::tuple(a.rank, number_of(a.subject), a.slot) <
             std::tuple(b.rank, number_of(b.subject), b.slot);
    });
  });
}

}  // namespace shiftless::detail
