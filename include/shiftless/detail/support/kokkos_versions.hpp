// Everything that differs between Kokkos 3, 4 and 5, and between their back ends.
#pragma once

#include <Kokkos_Core.hpp>

#ifdef KOKKOS_ENABLE_SERIAL
#define SHIFTLESS_IF_SERIAL(X, with) X(Kokkos::Serial, with)
#else
#define SHIFTLESS_IF_SERIAL(X, with)
#endif

#if defined(KOKKOS_ENABLE_OPENMP)
#define SHIFTLESS_IF_THREADED(X, with) X(Kokkos::OpenMP, with)
#elif defined(KOKKOS_ENABLE_THREADS)
#define SHIFTLESS_IF_THREADED(X, with) X(Kokkos::Threads, with)
#else
#define SHIFTLESS_IF_THREADED(X, with)
#endif

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define SHIFTLESS_IF_DEVICE(X, with) X(Kokkos::DefaultExecutionSpace, with)
#else
#define SHIFTLESS_IF_DEVICE(X, with)
#endif

/// Applies a macro to each execution space that the library is compiled for.
#ifdef SHIFTLESS_DEVICE_ONLY
#define SHIFTLESS_FOR_EACH_SPACE(X, with) X(Kokkos::DefaultExecutionSpace, with)
#else
#define SHIFTLESS_FOR_EACH_SPACE(X, with) \
  SHIFTLESS_IF_SERIAL(X, with) SHIFTLESS_IF_THREADED(X, with) SHIFTLESS_IF_DEVICE(X, with)
#endif

// These compile a template whose one parameter is the execution space.
#define SHIFTLESS_CLASS_IN(Exec, Name) template class Name<Exec>;
#define SHIFTLESS_FUNCTION_IN(Exec, name) template decltype(name<Exec>) name<Exec>;
#define SHIFTLESS_COMPILE_CLASS(Name) SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_CLASS_IN, Name)
#define SHIFTLESS_COMPILE_FUNCTION(name) SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_FUNCTION_IN, name)

// nvcc would only warn of a host function that device code calls.
#if defined(__NVCC__) && defined(SHIFTLESS_OWN_SOURCE)
#pragma nv_diag_error 20011, 20013, 20014, 20015
#endif

#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
#define SHIFTLESS_DEVICE_PASS 1
#endif

// Out of line on a CPU, which saves compile time; on a GPU a call would need a stack.
#if defined(__CUDACC__) || defined(__HIPCC__)
#define SHIFTLESS_OUT_OF_LINE KOKKOS_FORCEINLINE_FUNCTION
#else
#define SHIFTLESS_OUT_OF_LINE [[gnu::noinline]]
#endif

// For a lambda whose arguments and captures must stay constants, or in registers.
#ifdef __CUDACC__
#define SHIFTLESS_INLINED
#else
#define SHIFTLESS_INLINED __attribute__((always_inline))
#endif

#if defined(__clang__) || defined(__CUDA_ARCH__)
#define SHIFTLESS_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define SHIFTLESS_UNROLL
#else
#define SHIFTLESS_UNROLL _Pragma("GCC unroll 16")
#endif

namespace shiftless::detail {

/// Before Kokkos 4, KokkosBlas ran on the default instance only.
#define SHIFTLESS_BLAS_TAKES_INSTANCE (KOKKOS_VERSION >= 40000)

inline constexpr const char* thread_option =
    KOKKOS_VERSION >= 30700 ? "--kokkos-num-threads=" : "--kokkos-threads=";

template <class Exec>
void fence(const Exec& exec) {
#if KOKKOS_VERSION >= 30500
  exec.fence("shiftless::fence");
#else
  exec.fence();
#endif
}

/// Memory that both the host and an execution space's kernels reach.
template <class Exec>
using HostAndKernelMemory =
#if defined(KOKKOS_ENABLE_CUDA)
    std::conditional_t<std::is_same_v<Exec, Kokkos::Cuda>, Kokkos::CudaHostPinnedSpace,
                       Kokkos::HostSpace>;
#elif defined(KOKKOS_ENABLE_HIP) && KOKKOS_VERSION >= 40000
    std::conditional_t<std::is_same_v<Exec, Kokkos::HIP>, Kokkos::HIPHostPinnedSpace,
                       Kokkos::HostSpace>;
#elif defined(KOKKOS_ENABLE_HIP)
    std::conditional_t<std::is_same_v<Exec, Kokkos::Experimental::HIP>,
                       Kokkos::Experimental::HIPHostPinnedSpace, Kokkos::HostSpace>;
#else
    Kokkos::HostSpace;
#endif

/// A reducer for any type whose default value is neutral under its member `join`. The host waits
/// only for a result in its own memory.
template <class T, class Memory = Kokkos::HostSpace>
class Joined {
 public:
  using reducer = Joined;
  using value_type = T;
  using result_view_type = Kokkos::View<T, Memory, Kokkos::MemoryUnmanaged>;

  explicit Joined(T& result) : result_(&result) {}

  KOKKOS_INLINE_FUNCTION void init(T& value) const { value = T(); }
  KOKKOS_INLINE_FUNCTION void join(T& into, const T& from) const { into.join(from); }
#if KOKKOS_VERSION < 30700
  KOKKOS_INLINE_FUNCTION void join(volatile T& into, const volatile T& from) const {
    const_cast<T&>(into).join(const_cast<const T&>(from));
  }
#endif
  KOKKOS_INLINE_FUNCTION T& reference() const { return *result_.data(); }
  KOKKOS_INLINE_FUNCTION result_view_type view() const { return result_; }
  KOKKOS_INLINE_FUNCTION bool references_scalar() const {
    return std::is_same_v<Memory, Kokkos::HostSpace>;
  }

 private:
  result_view_type result_;
};

}  // namespace shiftless::detail
