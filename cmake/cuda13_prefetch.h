// Kokkos 3.4 calls the four-argument cudaMemPrefetchAsync, which CUDA 13 removed.
#pragma once
#if defined(__CUDACC__) && __CUDACC_VER_MAJOR__ >= 13
#include <cuda_runtime.h>

inline cudaError_t cudaMemPrefetchAsync(const void* data, size_t bytes, int device,
                                        cudaStream_t stream) {
  cudaMemLocation location{};
  location.type = device == cudaCpuDeviceId ? cudaMemLocationTypeHost : cudaMemLocationTypeDevice;
  location.id = device;
  return cudaMemPrefetchAsync(data, bytes, location, 0, stream);
}
#endif
