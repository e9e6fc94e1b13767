// Messages between arrays in the execution space's memory.
#pragma once

#include <list>
#include <numeric>
#include <utility>

#include "support/buffer.hpp"
#include "support/send_to_ranks.hpp"

namespace shiftless::detail {

/// How many rows go to each rank and come from each, both in the order of the ranks.
struct Pattern {
  Pattern() = default;
  /// Collective.
  Pattern(const Ranks& ranks, std::vector<Index> counts)
      : sent(std::move(counts)), received(ranks.all_to_all(sent)) {}
  /// With no collective call, if rows go only between peers. Those have a one, on both sides.
  Pattern(const Ranks& ranks, std::vector<Index> counts, const std::vector<Index>& peers)
      : sent(std::move(counts)), received(peers) {
    std::vector<Index> told;
    for (std::size_t rank = 0; rank < peers.size(); ++rank)
      told.resize(told.size() + peers[rank], sent[rank]);
    const std::vector<Index> heard = exchanged(ranks, told, peers, peers);
    auto next = heard.begin();
    for (Index& count : received) count = count > 0 ? *next++ : 0;
  }

  [[nodiscard]] Index rows_sent() const {
    return std::accumulate(sent.begin(), sent.end(), Index{0});
  }
  [[nodiscard]] Index rows_received() const {
    return std::accumulate(received.begin(), received.end(), Index{0});
  }

  [[nodiscard]] Pattern reversed() const {
    Pattern other = *this;
    std::swap(other.sent, other.received);
    return other;
  }

  std::vector<Index> sent, received;
};

template <class Exec>
class Exchange {
 public:
  Exchange(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }

  /// Rows are `width` values long. Both arrays must stay as they are until `wait`.
  template <class T>
  void start(const Pattern& pattern, Index width, Span<const T> from, Span<T> to) {
    start(pattern.sent, pattern.received, width, from.part(0, pattern.rows_sent() * width),
          to.part(0, pattern.rows_received() * width));
  }

  template <class T>
  void start(const std::vector<Index>& sent, const std::vector<Index>& received, Index width,
             Span<const T> from, Span<T> to) {
    const char* out = reachable(from, false);
    char* in = reachable(to, true);
    ranks_.start_exchange(out, sent, in, received, width * sizeof(T));
  }

  void wait() {
    ranks_.wait();
    for (const Copy& copy : copies_) copy_from_host(exec_, copy.on_host.data(), copy.destination);
    copies_.clear();
  }

 private:
  struct Copy {
    std::vector<char> on_host;
    Span<char> destination;
  };

  /// The memory that MPI is to use for an array.
  template <class T>
  char* reachable(Span<T> values, bool is_written) {
    const Span<char> bytes(const_cast<char*>(reinterpret_cast<const char*>(values.data())),
                           values.size() * Index{sizeof(T)});
    fence(exec_);
    if (!ranks_.needs_staging()) return bytes.data();
    // A call that failed may have left some.
    if (std::exchange(failures_, ranks_.failures()) != ranks_.failures()) copies_.clear();
    copies_.push_back({download<char>(exec_, bytes), is_written ? bytes : Span<char>{}});
    return copies_.back().on_host.data();
  }

  Exec exec_;
  const Ranks& ranks_;
  std::list<Copy> copies_;
  int failures_ = 0;
};

}  // namespace shiftless::detail
