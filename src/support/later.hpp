// Small results of kernels, which the host reads later. One wait then serves all that were started
// before it, and a GPU never runs out of work in between.
#pragma once

#include <optional>

#include "support/buffer.hpp"

namespace shiftless::detail {

/// Each result is read within the call of the plan that started it. So all that are under way on
/// one thread belong to one instance.
template <class Exec>
inline thread_local bool results_are_under_way = false;

template <class Exec, class T>
class Later {
 public:
  explicit Later(const char* label) : values_(label) {}

  /// Room for so many, which the next launches fill.
  Span<T> expect(const Exec& exec, Index count = 1) {
    exec_ = exec;
    results_are_under_way<Exec> = true;
    return values_.resize(exec, count);
  }

  /// For later kernels, which need no wait.
  [[nodiscard]] Span<const T> for_kernels() const { return values_.span(); }

  /// For the host, whose changes later kernels see.
  [[nodiscard]] Span<T> get() const {
    if (exec_ && std::exchange(results_are_under_way<Exec>, false)) fence(*exec_);
    return values_.span();
  }

 private:
  std::optional<Exec> exec_;
  Buffer<Exec, T, HostAndKernelMemory<Exec>> values_;
};

/// For results that the next launches depend on, but that a time loop seldom changes. A GPU's host
/// goes on with the last ones, and finds out at its next wait whether it has to start again.
template <class Exec, class T>
class Guessed {
 public:
  explicit Guessed(const char* label) : later_(label) {}

  Span<T> expect(const Exec& exec, Index count = 1) {
    if (count != static_cast<Index>(last_.size())) repeats_ = -1;
    is_guess_ = false;
    return later_.expect(exec, count);
  }

  /// Who allows a guess must ask `was_wrong` before anything is concluded from it.
  const std::vector<T>& get(bool may_guess) {
    is_guess_ = may_guess && Shape<Exec>::gpu && repeats_ >= enough_repeats_;
    if (!is_guess_) read();
    return last_;
  }

  /// Says so once.
  bool was_wrong() {
    if (!std::exchange(is_guess_, false)) return false;
    read();
    // A wrong guess costs a whole sum, and a right one saves only a wait.
    if (repeats_ == 0) enough_repeats_ = 32 * lesser<Index>(enough_repeats_ + 1, 1 << 20);
    return repeats_ == 0;
  }

 private:
  void read() {
    const Span<const T> found = later_.get();
    std::vector<T> values(found.data(), found.data() + found.size());
    repeats_ = have_same_bytes(values, last_) ? repeats_ + 1 : 0;
    last_ = std::move(values);
  }

  Later<Exec, T> later_;
  std::vector<T> last_;
  /// How often the last values have come again, if there are any.
  Index repeats_ = -1, enough_repeats_ = 0;
  bool is_guess_ = false;
};

}  // namespace shiftless::detail
