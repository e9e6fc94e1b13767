// Seeded sets of particles, for the command line, the tests and the benchmarks.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace shiftless::samples {

using Point = std::array<double, 3>;

enum class Signs { mixed, equal };

/// The shapes:
/// - cube: uniform in the unit cube
/// - sphere: on the surface of the unit sphere
/// - plummer: a Plummer sphere, cut at ten scale radii
/// - line: uniform along a slanted line
/// - lattice: a cubic lattice
/// - clusters: Gaussian clumps whose widths range from 0.1 to 1e-6
/// In two dimensions each is its plane analogue, with z = 0.
std::vector<Point> points(const std::string& shape, std::int64_t count, std::uint64_t seed = 1,
                          int dimension = 3);

/// +1, or +1 and -1 in equal numbers and random order.
std::vector<double> charges(std::int64_t count, Signs signs = Signs::mixed, std::uint64_t seed = 1);

}  // namespace shiftless::samples
