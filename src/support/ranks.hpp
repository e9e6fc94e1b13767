#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>
#include <vector>

namespace shiftless::detail {

struct Total {
  double value = 0;

  void join(const Total& other) { value += other.value; }
};

struct Greatest {
  double value = -HUGE_VAL;

  void join(const Greatest& other) { value = value < other.value ? other.value : value; }
};

/// The processes that share a sum. This base is one process alone.
class Ranks {
 public:
  /// The bytes of a value, and how it joins another.
  struct Share {
    void* value;
    std::size_t bytes;
    void (*join)(void* into, const void* from, std::size_t bytes);

    /// Of values of a type with a member `join`.
    template <class T>
    static void join_each(void* into, const void* from, std::size_t bytes) {
      // A message keeps no alignment.
      for (std::size_t at = 0; at < bytes; at += sizeof(T)) {
        T pair[2];
        std::memcpy(static_cast<void*>(&pair[0]), static_cast<char*>(into) + at, sizeof(T));
        std::memcpy(static_cast<void*>(&pair[1]), static_cast<const char*>(from) + at, sizeof(T));
        pair[0].join(pair[1]);
        std::memcpy(static_cast<char*>(into) + at, &pair[0], sizeof(T));
      }
    }
  };
  static constexpr std::size_t greatest_share = 2000;

  virtual ~Ranks() = default;
  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual int rank() const { return 0; }

  /// If the work throws on one rank, the same is thrown on all: from their next wait for others
  /// within it, or at its end.
  virtual void together(const std::function<void()>& work) const { work(); }
  /// How often that has happened. Each rank may then have stopped at another place.
  [[nodiscard]] virtual int failures() const { return 0; }

  /// For a type with a member `join`. The next collective call takes the value along, and leaves
  /// the same bits in it on all ranks.
  template <class T>
  void join_later(T& value) const {
    static_assert(std::is_trivially_copyable_v<T> && sizeof(T) <= greatest_share);
    take_along({&value, sizeof(T), &Share::join_each<T>});
  }
  /// That call then throws on all ranks, unless all have passed the same values.
  virtual void require_same_later(const char* /*what*/,
                                  std::initializer_list<double> /*values*/) const {}
  /// A collective call, if anything waits for one.
  virtual void settle() const {}

  template <class T>
  [[nodiscard]] T joined(T own) const {
    join_later(own);
    settle();
    return own;
  }
  [[nodiscard]] double sum(double value) const { return joined(Total{value}).value; }
  [[nodiscard]] double max(double value) const { return joined(Greatest{value}).value; }

  /// Entry by entry, with the same result on all ranks.
  virtual void sum_each(std::vector<double>& /*values*/) const {}

  /// The values of all ranks, in order.
  template <class T>
  [[nodiscard]] std::vector<T> of_each(const T& value) const {
    std::vector<T> values(size(), value);
    gather(values.data(), sizeof(T));
    return values;
  }

  /// The values of all ranks, one after the other.
  [[nodiscard]] virtual std::vector<double> concatenated(const std::vector<double>& own) const {
    return own;
  }

  /// Gives one number to each rank, and returns the one from each.
  [[nodiscard]] virtual std::vector<std::int64_t> all_to_all(
      const std::vector<std::int64_t>& counts) const {
    return counts;
  }

  /// Starts to send so many items to each rank and to receive so many, both in the order of the
  /// ranks. Only those that have items for each other wait for each other.
  virtual void start_exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                              const std::vector<std::int64_t>& /*received*/,
                              std::size_t item_bytes) const {
    if (sent[0] > 0) std::memcpy(to, from, sent[0] * item_bytes);
  }
  /// For all that has been started.
  virtual void wait() const {}
  /// To other ranks so far, but for collective calls.
  [[nodiscard]] virtual std::int64_t bytes_sent() const { return 0; }
  /// Whether messages have to be copied out of the execution space's memory.
  [[nodiscard]] virtual bool needs_staging() const { return false; }

 private:
  virtual void take_along(const Share& /*share*/) const {}
  /// Each rank has filled in its own item.
  virtual void gather(void* /*items*/, std::size_t /*item_bytes*/) const {}
};

}  // namespace shiftless::detail
