#pragma once

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <future>

namespace shiftless::cli {

/// Shows the current step and the time so far, if standard error is a terminal and the run is long.
class Progress {
 public:
  Progress() {
    if (isatty(STDERR_FILENO) != 0) ticker_ = std::async(std::launch::async, [this] { tick(); });
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { finish(); }

  void begin(const char* step) { step_ = step; }

  /// Clears the line.
  void finish() {
    if (!ticker_.valid()) return;
    done_.set_value();
    ticker_.get();
  }

 private:
  void tick() {
    constexpr std::chrono::milliseconds interval(500);
    const std::future<void> done = done_.get_future();
    int ticks = 0;
    while (done.wait_for(interval) == std::future_status::timeout) {
      std::fprintf(stderr, "\r\033[K%s... %.1f s", step_.load(),
                   ++ticks * std::chrono::duration<double>(interval).count());
    }
    if (ticks > 0) std::fputs("\r\033[K", stderr);
  }

  std::atomic<const char*> step_{"starting"};
  std::promise<void> done_;
  std::future<void> ticker_;
};

}  // namespace shiftless::cli
