// The interactions across a rank's border. Each rank takes only its own sources to moments, and
// each family's owner alone makes and takes its messages. So hardly any work is done twice.
#pragma once

#include "passes/expansions.hpp"
#include "support/exchange.hpp"

namespace shiftless::detail {

/// Some numbers of the families' columns, or of the boxes' summaries, and their place in a message.
struct Parcel {
  Index first, in_message;
  int size;
  bool of_summaries;
};

/// Its steps go in this order, on all ranks. Without routes they do nothing.
template <class Exec>
class FamilyMail {
 public:
  FamilyMail(const Exec& exec, const Ranks& ranks) : exec_(exec), exchange_(exec, ranks) {}

  void set_routes(const FamilyRoutes* routes, const FarOperators<Exec>& operators);

  /// Before the aggregation, which skips the boxes without own sources.
  void clear_shared(const Expansions& expansions) const;
  /// Adds up the compressed moments of shared families at their owners.
  void gather_shared(const Expansions& expansions, Timings& seconds);
  // The messages between families travel in between these two.
  void post(const Expansions& expansions, Timings& seconds);
  void collect(const Expansions& expansions, Timings& seconds);
  /// Hands the forms of shared families to all their holders.
  void scatter_shared(const Expansions& expansions, Timings& seconds);

  /// One round of messages.
  struct Delivery {
    Pattern pattern;
    /// Among the parcels.
    Range sent, received;
  };

 private:
  void send(const Delivery& delivery, const Expansions& expansions);
  Span<const Parcel> parcels_of(Range some) const {
    return parcels_.span().part(some.begin, some.size());
  }

  Exec exec_;
  Exchange<Exec> exchange_;
  std::vector<Delivery> to_owners_, from_owners_;
  std::optional<Delivery> between_owners_;
  Buffer<Exec, Parcel> parcels_{"shiftless::mail::parcels"};
  Buffer<Exec, Family> shared_{"shiftless::mail::shared"};
  Buffer<Exec, double> outgoing_{"shiftless::mail::outgoing"};
  Buffer<Exec, double> incoming_{"shiftless::mail::incoming"};
};

}  // namespace shiftless::detail
