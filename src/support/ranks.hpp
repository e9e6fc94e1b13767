#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <vector>

namespace shiftless::detail {

/// The processes that share a sum. This base is one process alone.
class Ranks {
 public:
  enum class Operation { sum, max };

  virtual ~Ranks() = default;
  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual int rank() const { return 0; }

  /// Entry by entry, with the same result on all ranks.
  virtual void combine(std::vector<double>& /*values*/, Operation /*operation*/) const {}
  virtual void combine(std::vector<float>& /*values*/, Operation /*operation*/) const {}

  /// If the work throws on one rank, the same is thrown on all: from their next collective call
  /// within it, or at its end.
  virtual void together(const std::function<void()>& work) const { work(); }

  /// Throws on all ranks unless all pass the same values.
  virtual void require_same(const char* /*what*/, std::initializer_list<double> /*values*/) const {}

  /// Gives one number to each rank, and returns the one from each.
  [[nodiscard]] virtual std::vector<std::int64_t> all_to_all(
      const std::vector<std::int64_t>& counts) const {
    return counts;
  }

  /// Sends so many items to each rank and receives so many, both in the order of the ranks.
  virtual void exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                        const std::vector<std::int64_t>& /*received*/, std::size_t item_bytes) {
    if (sent[0] > 0) std::memcpy(to, from, sent[0] * item_bytes);
  }

  /// The values of all ranks, in order.
  [[nodiscard]] std::vector<double> of_each(double value) const {
    std::vector<double> values(size());
    values[rank()] = value;
    combine(values, Operation::sum);
    return values;
  }

  [[nodiscard]] double combined(double value, Operation operation) const {
    if (size() == 1) return value;
    std::vector<double> values{value};
    combine(values, operation);
    return values[0];
  }
  [[nodiscard]] double sum(double value) const { return combined(value, Operation::sum); }
  [[nodiscard]] double max(double value) const { return combined(value, Operation::max); }
};

}  // namespace shiftless::detail
