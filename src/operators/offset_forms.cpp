#include "operators/offset_forms.hpp"

#include <cmath>

namespace shiftless::detail {
namespace {

Svd decompose(const BoxKernel& kernel, const SharedBasis& basis,
              const std::vector<Displacement>& skeleton, Offset offset, double error) {
  const Displacement shift = kernel.place({2.0 * offset.x, 2.0 * offset.y, 2.0 * offset.z});
  Matrix form = basis.bilinear_form([&](int source, double* values) {
    const Displacement& y = skeleton[source];
    kernel.sample(skeleton, {y[0] + shift[0], y[1] + shift[1], y[2] + shift[2]}, values);
  });
  // The error counts with each source function scaled to the share that a source can have in it.
  form.scale([&](int, int j) { return basis.norm(j) / kernel.magnitude(); });
  // The guess at the rank is empirical, and only saves time.
  return truncated_svd(form, error,
                       static_cast<int>(basis.size() * 0.8 / std::pow(offset.squared(), 0.7)));
}

/// An offset to sample, and the exchanges of axes that give others from it.
struct OffsetOrbit {
  Offset offset;
  std::vector<const AxisExchange*> images;
};

std::vector<OffsetOrbit> orbits_of(std::set<int> offsets,
                                   const std::vector<AxisExchange>& exchanges) {
  std::vector<OffsetOrbit> orbits;
  while (!offsets.empty()) {
    const Offset offset = Offset::at(offsets.extract(offsets.begin()).value());
    orbits.push_back({offset, {}});
    for (const AxisExchange& exchange : exchanges) {
      if (offsets.erase(exchange.of_offset(offset).index()) == 1)
        orbits.back().images.push_back(&exchange);
    }
  }
  return orbits;
}

}  // namespace

std::vector<Factors> offset_forms(const BoxKernel& kernel, const SharedBasis& basis, int order,
                                  const std::set<int>& wanted,
                                  const std::vector<AxisExchange>& exchanges, double error,
                                  const SharedLoop& parallel) {
  const std::vector<double> x = chebyshev_nodes(nodes_for(order));
  std::vector<Displacement> skeleton;
  for (const auto& node : basis.skeleton())
    skeleton.push_back(kernel.place({x[node[0]], x[node[1]], x[node[2]]}));

  std::vector<Factors> forms(Offset::count);
  const std::vector<OffsetOrbit> orbits = orbits_of(wanted, exchanges);
  const int count = static_cast<int>(orbits.size());
  std::vector<Svd> svds = parallel.decompositions(
      count, [&](int i) { return decompose(kernel, basis, skeleton, orbits[i].offset, error); });
  parallel.on_each_rank(count, [&](int i) {
    const Offset offset = orbits[i].offset;
    Svd svd = std::move(svds[i]);
    svd.right.scale([&](int r, int j) { return svd.values[r] / basis.norm(j); });
    const Factors& form = forms[offset.index()] = {std::move(svd.right), transposed(svd.left)};
    for (const AxisExchange* exchange : orbits[i].images)
      forms[exchange->of_offset(offset).index()] = exchange->of_factors(form);
  });
  return forms;
}

}  // namespace shiftless::detail
