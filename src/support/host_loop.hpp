#pragma once

#include <exception>
#include <functional>
#include <vector>

#include "shiftless/detail/support/launch.hpp"
#include "support/blas_guards.hpp"

namespace shiftless::detail {

/// Calls body(i) for 0 <= i < count on the host's threads.
using ParallelLoop = std::function<void(int count, const std::function<void(int)>& body)>;

template <class Exec>
int host_threads(const Exec& exec) {
  return runs_on_host<Exec> ? exec.concurrency()
                            : Kokkos::DefaultHostExecutionSpace().concurrency();
}

/// Runs on the caller's instance if that is the host's.
template <class Exec>
ParallelLoop host_loop(const Exec& exec) {
  return [exec](int count, const std::function<void(int)>& body) {
    const auto host = [&] {
      if constexpr (runs_on_host<Exec>) {
        return exec;
      } else {
        return Kokkos::DefaultHostExecutionSpace();
      }
    }();
    using Host = std::remove_const_t<decltype(host)>;
    const BlasOnCallingThread blas;
    std::vector<std::exception_ptr> errors(count);
    Kokkos::parallel_for(
        "shiftless::operators",
        Kokkos::RangePolicy<Host, Kokkos::Schedule<Kokkos::Dynamic>>(host, 0, count)
            .set_chunk_size(1),
        [&, request = watched_request](int i) {
          try {
            if (!is_raised(request)) body(i);
          } catch (...) {
            errors[i] = std::current_exception();
          }
        });
    fence(host);
    stop_if_requested();
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  };
}

}  // namespace shiftless::detail
