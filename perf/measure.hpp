// What the benchmarks share.
#pragma once

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <vector>

#include <shiftless/shiftless.hpp>

#include "host/host_plan.hpp"
#include "io/report_json.hpp"
#include "samples/views.hpp"
#include "settings.hpp"

namespace shiftless::perf {

using samples::Exec;

template <class Work>
double seconds_of(const Work& work) {
  Kokkos::fence();
  const auto start = std::chrono::steady_clock::now();
  work();
  Kokkos::fence();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// The median time of each work. They take turns, so that a noisy machine treats all alike.
inline std::vector<double> in_turns(int rounds, const std::vector<std::function<void()>>& works) {
  std::vector<std::vector<double>> times(works.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < works.size(); ++i) times[i].push_back(seconds_of(works[i]));
  }
  std::vector<double> medians(works.size());
  std::transform(times.begin(), times.end(), medians.begin(), median);
  return medians;
}

/// Of the whole process.
inline std::int64_t peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss * 1024;
}

/// Particles and room for their results, wherever the default execution space runs.
struct Particles {
  Particles(const std::string& shape, std::int64_t count,
            samples::Signs signs = samples::Signs::mixed, int seed = 1)
      : points(samples::to_view(samples::points(shape, count, seed))),
        charges(samples::to_view(samples::charges(count, signs, seed))),
        potential("potential", count),
        gradient("gradient", count, 3) {}

  template <class Summation, class... Boundaries>
  void sum_with(Summation&& summation, const Boundaries&... cell) const {
    summation.set_points(points, cell...);
    summation.evaluate(charges, potential, gradient);
  }

  samples::Table points;
  samples::Scalars charges, potential;
  samples::Table gradient;
};

/// Direct Coulomb sums at evenly spaced particles.
class Reference {
 public:
  Reference(const Particles& particles, std::size_t count, const Cell& cell = {})
      : step_(particles.points.extent(0) / std::max<std::size_t>(count, 1) | 1U) {
    const std::vector<double> places = pick(particles.points);
    std::vector<samples::Point> targets;
    for (std::size_t i = 0; i < places.size(); i += 3)
      targets.push_back({places[i], places[i + 1], places[i + 2]});
    const samples::Scalars u("potential", targets.size());
    const samples::Table g("gradient", targets.size(), 3);
    DirectSum direct(Exec(), Coulomb{});
    direct.set_points(particles.points, samples::to_view(targets), cell);
    direct.evaluate(particles.charges, u, g);
    potential = samples::to_host(u);
    gradient = samples::to_host(g);
  }

  /// The rows of a View at those particles.
  template <class View>
  [[nodiscard]] std::vector<double> pick(const View& view) const {
    const auto mirror = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
    std::vector<double> values;
    for (std::size_t i = 0; i < view.extent(0); i += step_) {
      for (std::size_t j = 0; j < view.extent(1); ++j) values.push_back(mirror.access(i, j));
    }
    return values;
  }

  [[nodiscard]] double potential_error(const Particles& particles) const {
    return samples::relative_error(pick(particles.potential), potential);
  }
  [[nodiscard]] double gradient_error(const Particles& particles) const {
    return samples::relative_error(pick(particles.gradient), gradient);
  }

  [[nodiscard]] io::Json errors(const Particles& particles) const {
    return {{"potential_error", potential_error(particles)},
            {"gradient_error", gradient_error(particles)}};
  }

  std::vector<double> potential, gradient;

 private:
  std::size_t step_;
};

}  // namespace shiftless::perf
