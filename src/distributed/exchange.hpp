// Messages between arrays in the execution space's memory.
#pragma once

#include <list>
#include <numeric>

#include "distributed/communicator.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

/// How many rows go to each rank and come from each, both in the order of the ranks.
struct Pattern {
  Pattern() = default;
  Pattern(const Communicator& communicator, std::vector<Index> counts)
      : sent(std::move(counts)), received(communicator.all_to_all(sent)) {}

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
  /// If `staged`, MPI sees only copies on the host.
  Exchange(const Exec& exec, Communicator& communicator, bool staged)
      : exec_(exec), communicator_(communicator), staged_(staged) {}

  [[nodiscard]] const Communicator& communicator() const { return communicator_; }

  /// Rows are `width` values long. Both arrays must stay as they are until `wait`.
  template <class T>
  void start(const Pattern& pattern, Index width, Span<const T> from, Span<T> to) {
    const char* out = reachable(from.part(0, pattern.rows_sent() * width), false, staged_);
    char* in = reachable(to.part(0, pattern.rows_received() * width), true, staged_);
    communicator_.start_exchange(out, pattern.sent, in, pattern.received, width * sizeof(T));
  }

  /// Always by way of the host: Open MPI takes no device memory in a non-blocking reduction.
  void start_sum(Span<double> values) {
    char* on_host = reachable(values, true, staged_ || !runs_on_host<Exec>);
    communicator_.sum_in_place(reinterpret_cast<double*>(on_host), values.size());
  }

  void wait() {
    communicator_.wait();
    for (const Copy& copy : copies_) copy_from_host(exec_, copy.on_host.data(), copy.destination);
    copies_.clear();
  }

  /// Of a call that failed before it could wait.
  void forget_copies() { copies_.clear(); }

 private:
  struct Copy {
    std::vector<char> on_host;
    Span<char> destination;
  };

  /// The memory that MPI is to use for an array.
  template <class T>
  char* reachable(Span<T> values, bool is_written, bool staged) {
    const Span<char> bytes(const_cast<char*>(reinterpret_cast<const char*>(values.data())),
                           values.size() * Index{sizeof(T)});
    fence(exec_);
    if (!staged) return bytes.data();
    copies_.push_back({download<char>(exec_, bytes), is_written ? bytes : Span<char>{}});
    return copies_.back().on_host.data();
  }

  Exec exec_;
  Communicator& communicator_;
  bool staged_;
  std::list<Copy> copies_;
};

}  // namespace shiftless::detail
