// Spreading, interpolation and the whole mesh, against plane waves.
#include <complex>

#include "harness/boxes.hpp"
#include "mesh/mesh.hpp"

namespace shiftless::tests {
namespace {

std::complex<double> plane_wave(const Point& k, const Point& x) {
  return std::polar(1.0, k[0] * x[0] + k[1] * x[1] + k[2] * x[2]);
}

/// Nodes around the unit cube, and a wave that they resolve well.
struct UnitPatch {
  static constexpr int spacings = 6;

  UnitPatch() {
    for (int axis = 0; axis < 3; ++axis) {
      patch.widths[axis] = window.nodes();
      patch.nodes[axis] = window.nodes() + spacings;
      patch.slopes[axis][axis] = spacings;
      damping *= window.damping(k[axis] / spacings);
    }
    patch.row = 48;
    patch.polynomials = uploads.of(window.polynomials());
    const int side = patch.nodes[0];
    patch.plane = side * patch.row;
    at_nodes.resize(std::size_t{48} * (side * side + 16));
    const auto place = [&](int node) { return (node + 1 - window.nodes() / 2.0) / spacings; };
    for (int row = 0; row < side * side; ++row) {
      for (int x = 0; x < side; ++x)
        at_nodes[row * patch.row + x] =
            plane_wave(k, {place(x), place(row % side), place(row / side)}).real();
    }
  }

  Point k{2, -3, 5};
  detail::Window window{22};
  double damping = 1;
  Uploads uploads;
  detail::Patch<double> patch;
  std::vector<double> at_nodes;
  Problem problem{samples::points("cube", 37)};
  detail::Points points = uploads.columns_of(problem.sources);
};

TEST_CASE("Spread charges have the waves of the points", "[components][small]") {
  UnitPatch unit;
  // Those that lie together share their stores.
  unit.problem.sources = moved(unit.problem.sources, GENERATE(1, 0.4, 0.01), {});
  unit.points = unit.uploads.columns_of(unit.problem.sources);
  const int copies = GENERATE(1, 3);
  unit.patch.values = unit.uploads.of(std::vector<double>(copies * unit.at_nodes.size(), 7))
                          .part(0, static_cast<detail::Index>(unit.at_nodes.size()));
  std::vector<detail::Keyed> in_one_bin;
  double exact = 0;
  for (int i = 0; i < unit.points.size(); ++i) {
    in_one_bin.push_back({0, 0, i});
    exact += unit.problem.charges[i] * plane_wave(unit.k, unit.problem.sources[i]).real();
  }
  detail::Buffer<Exec, detail::Keyed> sorted("sorted");
  auto sums = detail::FixedPointSums::for_terms(37, 1e3, GENERATE(1e-12, 1e-18));
  detail::Buffer<Exec, detail::AtomicWord> words("words");
  sums.words = words.resize(Exec(), sums.words_of_sum * unit.patch.values.size());
  detail::Spread<Exec, double, false>{
      unit.patch,  {{64, 64, 64}, {1, 1, 1}, copies},           sorted.upload(Exec(), in_one_bin),
      unit.points, {unit.uploads.of(unit.problem.charges), {}}, 1,
      sums}
      .run(Exec());
  const std::vector<double> nodes = downloaded(unit.patch.values);
  CHECK(std::inner_product(nodes.begin(), nodes.end(), unit.at_nodes.begin(), 0.0) ==
        Approx(unit.damping * exact).epsilon(1e-7));
}

TEST_CASE("A wave at the nodes is interpolated with its slope", "[components][small]") {
  UnitPatch unit;
  unit.patch.values = unit.uploads.of(unit.at_nodes);
  detail::Results<Exec> results;
  detail::Interpolate<Exec, double, false>{unit.patch, unit.points, 1 / unit.damping, 0,
                                           results.clear(Exec(), unit.points.size(), 1, {})}
      .run(Exec());
  std::vector<double> exact;
  for (const Point& x : unit.problem.sources) {
    exact.push_back(plane_wave(unit.k, x).real());
    for (const double along : unit.k) exact.push_back(-along * plane_wave(unit.k, x).imag());
  }
  CHECK(relative_error(downloaded(results.fields().values), exact) < 1e-7);
}

TEST_CASE("The mesh sums the filtered waves", "[components][small]") {
  const detail::Lattice lattice(Cell::orthorhombic({1, 1, 1}));
  const detail::Split split(detail::erase<Exec>(Coulomb{})->traits(), 0.5, 14);
  const double start = detail::Lattice::start;
  const Problem problem(moved(samples::points("cube", 4), 1, {start, start, start}),
                        {1, -2, 4, -3});
  std::vector<double> exact(16);
  const auto wavenumber = [](int digits) { return 2 * M_PI * (digits % 11 - 5); };
  for (int i = 0; i < 11 * 11 * 11; ++i) {
    const Point k{wavenumber(i), wavenumber(i / 11), wavenumber(i / 121)};
    const double length = std::hypot(k[0], k[1], k[2]);
    if (length == 0) continue;
    for (int pair = 0; pair < 16; ++pair) {
      const auto term = 4 * M_PI / (length * length) * split.filter(length * split.range) *
                        problem.charges[pair % 4] * plane_wave(k, problem.sources[pair / 4]) /
                        plane_wave(k, problem.sources[pair % 4]);
      exact[pair - pair % 4] += term.real();
      for (int axis = 0; axis < 3; ++axis)
        exact[pair - pair % 4 + 1 + axis] -= k[axis] * term.imag();
    }
  }

  Uploads uploads;
  detail::Buffer<Exec, int> order("order");
  const detail::OwnSources sources{uploads.columns_of(problem.sources),
                                   order.upload(Exec(), {0, 1, 2, 3}), 4};
  detail::SourceStrengths<Exec> strengths;
  const detail::Arguments given{uploads.array_of(problem.charges)};
  strengths.gather(Exec(), given, detail::Quantity::real, sources.order);
  strengths.check(Exec(), given, sources.order);
  detail::Results<Exec> results;
  const detail::Ranks alone;
  detail::Mesh<Exec> mesh(Exec(), alone);
  mesh.set_sources(lattice, split, detail::MeshShape::required(lattice, split), sources);
  mesh.start(strengths.view());
  mesh.add_field(strengths.view(), strengths.view().magnitudes->net.total(),
                 {sources.points, sources.points}, results.clear(Exec(), 4, 1, {}));
  // A slope has an error of the bandwidth times exp(-14).
  CHECK(relative_error(downloaded(results.fields().values), exact) < 2e-5);
}

}  // namespace
}  // namespace shiftless::tests
