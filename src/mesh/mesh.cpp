#include "mesh/mesh.hpp"

#include "mesh/convolve.hpp"
#include "mesh/error_jump.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

/// In two parts, since weak screening gives it a huge potential.
struct NetCharge {
  DoubleDouble value;

  KOKKOS_INLINE_FUNCTION void join(const NetCharge& other) {
    value = value.moved(other.value.high).moved(other.value.low);
  }
  [[nodiscard]] double total() const { return value.high + value.low; }
};

namespace {

/// Calls use(a pack for the rows of a window). A wider one than needed would lie across two cache
/// lines nearly always.
template <class Exec, class Real, class Use>
void with_row_pack(const Patch<Real>& patch, const Use& use) {
  using Narrow = Pack<Real, lesser(int{PackOf<Exec, Real>::width}, 8)>;
  patch.widths[0] <= Narrow::width ? use(Narrow{}) : use(PackOf<Exec, Real>{});
}

template <class Exec>
NetCharge net_charge(const Exec& exec, Span<const double> charges, Span<const Keyed> own) {
  const auto body = KOKKOS_LAMBDA(Index i, NetCharge & sum) {
    // The next charge then waits for one addition.
    const DoubleDouble next = DoubleDouble::exact_sum(sum.value.high, charges[own[i].point]);
    sum.value = {next.high, sum.value.low + next.low};
  };
  return reduce<NetCharge>("shiftless::mesh::net_charge", exec, 0, own.size(), body);
}

template <class Exec>
Symmetric total_of(const Exec& exec, Span<const Symmetric> parts) {
  const auto body = KOKKOS_LAMBDA(Index i, Symmetric & sum) { sum.join(parts[i]); };
  return reduce<Symmetric>("shiftless::mesh::virial", exec, 0, parts.size(), body);
}

template <class Exec>
Sketch sketch_of(const Exec& exec, Span<const Sketch::Share> parts) {
  const auto body = KOKKOS_LAMBDA(Index i, Sketch & sketch) {
    constexpr int pairs = Sketch::size / 2;
    const auto pair = static_cast<int>(mix_bits(i) / 2048 % pairs);
    sketch.parts[pair] += Sketch::factor(i, 2) * parts[i].real;
    sketch.parts[pairs + pair] += Sketch::factor(i, 2) * parts[i].imaginary;
    sketch.power += parts[i].power;
    sketch.peak = greater(sketch.peak, parts[i].peak);
  };
  return reduce<Sketch>("shiftless::mesh::sketch", exec, 0, parts.size(), body);
}

}  // namespace

template <class Exec, class Real>
void Mesh<Exec, Real>::set_sources(const Exec& exec, const Lattice& lattice, const Split& split,
                                   const MeshShape& shape, const OwnSources& sources) {
  shape_ = shape;
  if (split.bandwidth != split_.bandwidth) {
    const std::vector<double> polynomials = Window(split.bandwidth).polynomials();
    patch_.polynomials = polynomials_.upload(exec, {polynomials.begin(), polynomials.end()});
  }
  split_ = split;
  sources_ = sources;
  if (!split.has_waves()) return;
  place_patch(exec, lattice);
  sort_into_bins(exec);
  set_waves(exec, lattice);
}

template <class Exec, class Real>
void Mesh<Exec, Real>::add_field(const Exec& exec, const Ranks& ranks, const Sources& strengths,
                                 const Points& targets, const Fields& fields, Spectrum* spectrum) {
  if (!split_.has_waves()) return;
  const double unit = strengths.magnitudes->at(split_.range);
  fill(exec, patch_.values, Real{0});
  const Strengths real = strengths.of_real_sum(0);
  if (strengths.has_dipoles) {
    Spread<Exec, Real, true>{patch_, bins_, sorted_, sources_.points, real, 1 / unit}.run(exec);
  } else {
    with_row_pack<Exec>(patch_, [&](auto pack) {
      Spread<Exec, Real, false, decltype(pack)>{patch_,          bins_, sorted_,
                                                sources_.points, real,  1 / unit}
          .run(exec);
    });
  }
  sum_over_ranks(exec, ranks, patch_.values);

  const auto [nx, ny, nz] = weights_.nodes;
  const Span<const Complex<Real>> roots = roots_.span();
  Convolve<Exec, Real> convolve{patch_,
                                weights_,
                                {roots.part(0, nx), roots.part(nx, ny), roots.part(nx + ny, nz)},
                                waves_.span(),
                                shape_.axes[2].waves + 1,
                                Convolve<Exec, Real>::row_for(nx)};
  if (fields.parts.virial) convolve.virials = virials_.resize(exec, convolve.parts());
  if (spectrum != nullptr) convolve.sketches = sketches_.resize(exec, convolve.parts());
  convolve.run(exec);
  const double factor = unit * split_.unit();
  if (spectrum != nullptr) {
    spectrum->greatest_jump =
        greatest_jump(split_, factor * gradient_about(exec, patch_, targets, fields.targets));
    spectrum->sketch = sketch_of<Exec>(exec, convolve.sketches);
    for (int i = 0; i < 3; ++i) {
      for (int axis = 0; axis < 3; ++axis)
        spectrum->last_waves[i][axis] = weights_.steps[i][axis] * weights_.nodes[i] / 2;
    }
  }

  const double charge =
      joined_over_ranks(ranks, net_charge(exec, strengths.column(0), sorted_)).total();
  const double constant = charge == 0 ? 0 : charge * of_net_charge_ * split_.unit();
  if (fields.parts.hessian) {
    Interpolate<Exec, Real, true>{patch_, targets, factor, constant, fields}.run(exec);
  } else {
    with_row_pack<Exec>(patch_, [&](auto pack) {
      Interpolate<Exec, Real, false, decltype(pack)>{patch_, targets, factor, constant, fields}.run(
          exec);
    });
  }
  if (!fields.parts.virial) return;
  fields.mesh_virials->add(total_of<Exec>(exec, convolve.virials), factor * unit);
  fields.mesh_virials->add_to_diagonal(
      charge == 0 ? 0 : charge * virial_of_net_charge_ * split_.unit() * charge);
}

template <class Exec, class Real>
void Mesh<Exec, Real>::place_patch(const Exec& exec, const Lattice& lattice) {
  constexpr int pack = PackOf<Exec, Real>::width;
  const int width = Window(split_.bandwidth).nodes();
  for (double& x : patch_.origin) x = 0;
  for (int i = 0; i < 3; ++i) {
    const MeshShape::Axis& along = shape_.axes[i];
    const int j = along.of_lattice;
    const double low = lattice.filled.low[j];
    const double per_step =
        along.nodes == 1 ? 0 : along.nodes / (along.is_open ? along.period * split_.range : 1);
    for (int axis = 0; axis < 3; ++axis) {
      patch_.slopes[i][axis] = per_step * lattice.duals[j][axis];
      if (along.is_open) patch_.origin[axis] += low * lattice.vectors[j][axis];
    }
    patch_.offsets[i] = along.is_open ? 0 : per_step * low;
    patch_.periods[i] = along.is_open ? 0 : per_step;
    patch_.widths[i] = along.nodes == 1 ? 1 : width;
    patch_.nodes[i] =
        patch_.widths[i] + static_cast<int>(per_step * (lattice.filled.high[j] - low));
  }
  // With odd strides, the rows of one point do not compete for the same sets of a cache.
  constexpr int line = 64 / sizeof(Real);
  patch_.row = Index{divide_up(patch_.nodes[0] + 2 * pack, line) | 1} * line;
  patch_.plane = (patch_.nodes[1] | 1) * patch_.row;
  patch_.values = nodes_.resize(exec, patch_.nodes[2] * patch_.plane + (pack - 1) * patch_.row);
  // Bins overlap less the wider they are, but each colour has to keep all threads busy.
  const double nodes_in_bin = shape_.size / (8 * 6 * exec.concurrency());
  constexpr int unit = greater(pack, 8);
  bins_.side = greater(round_up(round_up(width, pack) - 1, unit),
                       static_cast<int>(std::cbrt(nodes_in_bin)) / unit * unit);
  for (int i = 0; i < 3; ++i)
    bins_.counts[i] = (patch_.nodes[i] - patch_.widths[i]) / bins_.side + 1;
}

template <class Exec, class Real>
void Mesh<Exec, Real>::sort_into_bins(const Exec& exec) {
  const Index count = sources_.count;
  const Span<Keyed> items = items_.resize(exec, 2 * count);
  const OwnSources sources = sources_;
  const Patch<Real> patch = patch_;
  const Bins bins = bins_;
  // In the tree's order, neighbours in a bin are neighbours in memory too.
  start_scan(
      "shiftless::mesh::select", exec, 0, sources.order.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        if (sources.order[i] >= count) return;
        if (final) items[sum].point = static_cast<int>(i);
        ++sum;
      });
  using P = PackOf<Exec, double>;
  const auto bits = reduce<KeyBits>(
      "shiftless::mesh::bins", exec, 0, divide_up<Index>(count, P::width),
      KOKKOS_LAMBDA(Index pack, KeyBits & bits) {
        Keyed* const own = &items[pack * P::width];
        const int lanes = static_cast<int>(lesser<Index>(count - pack * P::width, P::width));
        const Footprints<P> at = patch.template footprints<P>(
            sources.points, [&](int lane) { return own[lesser(lane, lanes - 1)].point; });
        const auto cells = bins.of_nodes<P>(at.first);
        for (int lane = 0; lane < lanes; ++lane) {
          own[lane] = {static_cast<std::uint32_t>(cells[lane]), 0, own[lane].point};
          bits.join({own[lane].key(), own[lane].key()});
        }
      });
  sorted_ = sort_.sort(exec, items.column(0, count), items.column(1, count), bits);
}

template <class Exec, class Real>
void Mesh<Exec, Real>::set_waves(const Exec& exec, const Lattice& lattice) {
  const WaveTables tables(lattice, split_, shape_);
  weights_ = tables.weights(tables_.upload(exec, tables.values()));
  of_net_charge_ = tables.of_net_charge();
  virial_of_net_charge_ = tables.virial_of_net_charge();
  std::vector<Complex<Real>> roots;
  for (const int nodes : weights_.nodes) append_roots_of_unity(nodes, roots);
  roots_.upload(exec, roots);
  waves_.resize(exec, Index{shape_.axes[2].waves + 1} * shape_.axes[1].nodes * 2 *
                          Convolve<Exec, Real>::row_for(shape_.axes[0].nodes));
}

#define SHIFTLESS_COMPILE(Exec, unused) \
  template class Mesh<Exec, double>;    \
  template class Mesh<Exec, float>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE, )
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
