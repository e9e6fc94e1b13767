// cuBLAS's product, with a handle for each stream. KokkosBlas has one handle for all, whose
// workspace two streams would use at the same time.
#pragma once

#include <cublas_v2.h>

#include <Kokkos_Core.hpp>
#include <map>
#include <mutex>

#include "support/errors.hpp"

namespace shiftless::detail {

inline void require_success(cublasStatus_t status) {
  if (status == CUBLAS_STATUS_ALLOC_FAILED) refuse<OutOfMemory>("cuBLAS has no memory");
  if (status != CUBLAS_STATUS_SUCCESS)
    refuse<std::runtime_error>("cuBLAS has failed with status ", static_cast<int>(status));
}

inline cublasHandle_t cublas_handle_of(cudaStream_t stream) {
  static std::mutex mutex;
  static std::map<cudaStream_t, cublasHandle_t> handles;
  const std::lock_guard lock(mutex);
  if (handles.count(stream) == 0) {
    cublasHandle_t handle = nullptr;
    require_success(cublasCreate(&handle));
    Kokkos::push_finalize_hook([handle] { cublasDestroy(handle); });
    require_success(cublasSetStream(handle, stream));
    handles[stream] = handle;
  }
  return handles[stream];
}

/// Of Views by columns.
template <class A, class B, class Result>
void cublas_gemm(const Kokkos::Cuda& exec, const A& a, const B& b, const Result& result) {
  using Real = typename Result::value_type;
  const Real one = 1;
  const Real zero = 0;
  const auto multiply = [&](auto gemm) {
    const auto stride = [](const auto& view) { return static_cast<int>(view.stride(1)); };
    require_success(gemm(cublas_handle_of(exec.cuda_stream()), CUBLAS_OP_N, CUBLAS_OP_N,
                         a.extent_int(0), b.extent_int(1), a.extent_int(1), &one, a.data(),
                         stride(a), b.data(), stride(b), &zero, result.data(), stride(result)));
  };
  if constexpr (std::is_same_v<Real, float>) {
    multiply(cublasSgemm);
  } else {
    multiply(cublasDgemm);
  }
}

}  // namespace shiftless::detail
