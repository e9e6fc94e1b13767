// Between vectors on the host and Views wherever the default execution space runs.
#pragma once

#include <Kokkos_Core.hpp>

#include <cmath>

#include "samples/samples.hpp"

namespace shiftless::samples {

using Exec = Kokkos::DefaultExecutionSpace;
using Scalars = Kokkos::View<double*>;
using Table = Kokkos::View<double**>;

template <class View = Scalars>
View to_view(const std::vector<double>& values) {
  View view("values", values.size());
  const auto mirror = Kokkos::create_mirror_view(view);
  for (std::size_t i = 0; i < values.size(); ++i) mirror(i) = values[i];
  Kokkos::deep_copy(view, mirror);
  return view;
}

template <class View = Table>
View to_view(const std::vector<Point>& points, int dimension = 3) {
  View view("points", points.size(), dimension);
  const auto mirror = Kokkos::create_mirror_view(view);
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (int axis = 0; axis < dimension; ++axis) mirror(i, axis) = points[i][axis];
  }
  Kokkos::deep_copy(view, mirror);
  return view;
}

/// Row by row.
template <class View>
std::vector<double> to_host(const View& view) {
  const auto mirror = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
  std::vector<double> values;
  values.reserve(view.size());
  for (std::size_t i = 0; i < view.extent(0); ++i) {
    for (std::size_t j = 0; j < view.extent(1); ++j) {
      for (std::size_t k = 0; k < view.extent(2); ++k) values.push_back(mirror.access(i, j, k));
    }
  }
  return values;
}

/// The L2 norm of the difference, over that of the exact values; zero if they are the same.
inline double relative_error(const std::vector<double>& values, const std::vector<double>& exact) {
  long double error = 0;
  long double norm = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const long double difference = values.at(i) - exact[i];
    error += difference * difference;
    norm += static_cast<long double>(exact[i]) * exact[i];
  }
  return error == 0 ? 0 : static_cast<double>(std::sqrt(error / norm));
}

}  // namespace shiftless::samples
