// Lets a binding stop a long call, as Python does on Ctrl-C.
#pragma once

#include <atomic>
#include <stdexcept>

namespace shiftless::detail {

/// What the calls on this thread watch, if anything.
inline thread_local const std::atomic<bool>* watched_request = nullptr;

inline bool is_raised(const std::atomic<bool>* request) {
  return request != nullptr && request->load(std::memory_order_relaxed);
}

inline void stop_if_requested() {
  if (is_raised(watched_request)) throw std::runtime_error("shiftless: the call was interrupted");
}

}  // namespace shiftless::detail
