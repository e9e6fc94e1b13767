#include "mesh/mesh.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

namespace {

/// Calls use(a pack for the rows of a window). A wider one than needed would lie across two cache
/// lines nearly always.
template <class Exec, class Real, class Use>
void with_row_pack(const Patch<Real>& patch, const Use& use) {
  using Narrow = Pack<Real, lesser(int{PackOf<Exec, Real>::width}, 8)>;
  if (patch.widths[0] <= Narrow::width) return use(Narrow{});
  use(PackOf<Exec, Real>{});
}

template <class Exec>
Symmetric total_of(const Exec& exec, Span<const Symmetric> parts) {
  const auto body = KOKKOS_LAMBDA(Index i, Symmetric & sum) { sum.join(parts[i]); };
  return reduce<Symmetric>("shiftless::mesh::virial", exec, 0, parts.size(), body);
}

template <class Exec>
void add_times_charges(const Exec& exec, const Fields& strained, const Sources& strengths,
                       const PointSets& points, const Fields& fields, int part) {
  for_each(
      "shiftless::mesh::virial_shares", exec, 0, fields.targets, KOKKOS_LAMBDA(Index i) {
        fields.virial(i).parts[part] +=
            strengths.values[points.source_of(static_cast<int>(i))] * strained.field(i).potential;
      });
}

template <class Exec>
void start_sketch(const Exec& exec, Span<const Sketch::Share> parts, int rank, Sketch& found) {
  const auto body = KOKKOS_LAMBDA(Index i, Sketch & sketch) {
    constexpr int pairs = Sketch::size / 2;
    const Index part = (Index{rank} << 32) + i;
    const auto pair = static_cast<int>(mix_bits(part) / 2048 % pairs);
    sketch.parts[pair] += Sketch::factor(part, 2) * parts[i].real;
    sketch.parts[pairs + pair] += Sketch::factor(part, 2) * parts[i].imaginary;
    sketch.power += parts[i].power;
    sketch.peak = greater(sketch.peak, parts[i].peak);
  };
  start_reduce("shiftless::mesh::sketch", exec, 0, parts.size(), body, found);
}

}  // namespace

template <class Exec, class Real>
void Mesh<Exec, Real>::set_sources(const Lattice& lattice, const Split& split,
                                   const MeshShape& shape, const OwnSources& sources,
                                   const std::vector<Bounds>& territories) {
  shape_ = shape;
  if (split.bandwidth != split_.bandwidth || split.is_whole != split_.is_whole) {
    const std::vector<double> polynomials = split.window().polynomials();
    patch_.polynomials = polynomials_.upload(exec_, {polynomials.begin(), polynomials.end()});
  }
  split_ = split;
  sources_ = sources;
  if (!split.has_waves()) return;
  const auto& [x, y, z] = shape.axes;
  transform_.plan({x.nodes, y.nodes, z.nodes}, z.waves + 1, place_patch(lattice, territories));
  sort_into_bins();
  const WaveTables tables(lattice, split, shape, split.window());
  weights_ = tables.weights(tables_.update(exec_, tables.values()));
  of_net_charge_ = tables.of_net_charge();
  virial_of_net_charge_ = tables.virial_of_net_charge();
}

template <class Exec, class Real>
FixedPointSums Mesh<Exec, Real>::room_for_sums(bool with_dipoles) {
  if (!Shape<Exec>::gpu) return {};
  double greatest = 1;
  for (int i = 0; i < 9 && with_dipoles; ++i)
    greatest += 2 * std::abs(patch_.slopes[i / 3][i % 3]) * split_.range;
  const auto count = static_cast<double>(sources_.count);
  // The roundings of all terms together stay below the split's error for the greatest source.
  const double terms = count * patch_.widths[0] * patch_.widths[1] * patch_.widths[2];
  auto sums = FixedPointSums::for_terms(count, greatest, split_.error() / std::sqrt(terms + 1));
  sums.words = words_.resize(exec_, sums.words_of_sum * patch_.values.size());
  return sums;
}

template <class Exec, class Real>
void Mesh<Exec, Real>::start(const Sources& strengths) {
  if (!split_.has_waves()) return;
  spread(strengths);
  transform_.start(patch_);
}

template <class Exec, class Real>
void Mesh<Exec, Real>::add_field(const Sources& strengths, double charge, const PointSets& points,
                                 const Fields& fields, bool with_spectrum) {
  if (!split_.has_waves()) return;
  const double unit = strengths.magnitudes->at(split_.range);
  const double factor = unit * split_.unit();
  const bool with_total = fields.parts.virial && !fields.parts.virial_shares;
  const Convolve<Exec, Real> found =
      transform_.convolve(patch_, weights_, with_total, with_spectrum);
  if (with_spectrum) {
    unit_of_nodes_ = factor;
    start_slopes_about(exec_, patch_, points.targets, ranks_.size(), slopes_.expect(exec_)[0]);
    start_sketch<Exec>(exec_, found.sketches, ranks_.rank(), sketch_.expect(exec_)[0]);
  }
  interpolate(points.targets, factor, charge == 0 ? 0 : charge * of_net_charge_ * split_.unit(),
              fields);

  const double by_strain = charge == 0 ? 0 : charge * virial_of_net_charge_ * split_.unit();
  if (with_total) {
    fields.mesh_virials->add(total_of<Exec>(exec_, found.virials), factor * unit);
    if (ranks_.rank() == 0) fields.mesh_virials->add_to_diagonal(by_strain * charge);
  }
  for (int part = 0; part < 6 && fields.parts.virial && !with_total; ++part) {
    WaveWeights weights = weights_;
    weights.strain = part;
    start(strengths);
    transform_.convolve(patch_, weights, false, false);
    const Fields strained = strained_.clear(exec_, fields.targets, 1, {});
    interpolate(points.targets, factor, part < 3 ? 2 * by_strain : 0, strained);
    add_times_charges(exec_, strained, strengths, points, fields, part);
  }
}

template <class Exec, class Real>
Spectrum Mesh<Exec, Real>::spectrum() const {
  Spectrum spectrum;
  if (!split_.has_waves()) return spectrum;
  spectrum.sketch = sketch_.get()[0];
  spectrum.greatest_jump = greatest_jump(split_, unit_of_nodes_ * slopes_.get()[0].root_mean());
  for (int i = 0; i < 3; ++i) {
    for (int axis = 0; axis < 3; ++axis)
      spectrum.last_waves[i][axis] = weights_.steps[i][axis] * weights_.nodes[i] / 2;
  }
  return spectrum;
}

template <class Exec, class Real>
void Mesh<Exec, Real>::spread(const Sources& strengths) {
  const double unit = strengths.magnitudes->at(split_.range);
  const Strengths real = strengths.of_real_sum(0);
  const FixedPointSums sums = room_for_sums(strengths.has_dipoles);
  if (strengths.has_dipoles)
    return Spread<Exec, Real, true>{patch_, bins_, sorted_, sources_.points, real, 1 / unit, sums}
        .run(exec_);
  with_row_pack<Exec>(patch_, [&](auto pack) {
    Spread<Exec, Real, false, decltype(pack)>{patch_, bins_,    sorted_, sources_.points,
                                              real,   1 / unit, sums}
        .run(exec_);
  });
}

template <class Exec, class Real>
void Mesh<Exec, Real>::interpolate(const Points& targets, double factor, double constant,
                                   const Fields& fields) {
  if (fields.parts.hessian)
    return Interpolate<Exec, Real, true>{patch_, targets, factor, constant, fields}.run(exec_);
  with_row_pack<Exec>(patch_, [&](auto pack) {
    Interpolate<Exec, Real, false, decltype(pack)>{patch_, targets, factor, constant, fields}.run(
        exec_);
  });
}

template <class Exec, class Real>
std::vector<Brick> Mesh<Exec, Real>::place_patch(const Lattice& lattice,
                                                 const std::vector<Bounds>& territories) {
  const int width = split_.window().nodes();
  std::vector<Brick> patches(ranks_.size());
  const Brick& own = patches[ranks_.rank()];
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
    patch_.widths[i] = along.nodes == 1 ? 1 : width;
    const auto node_at = [&](double coordinate) {
      if (along.is_open) coordinate = std::clamp(coordinate, low, lattice.filled.high[j]);
      return static_cast<int>(std::floor(per_step * (coordinate - low)));
    };
    for (std::size_t rank = 0; rank < patches.size(); ++rank) {
      const Bounds& bounds = territories.empty() ? lattice.filled : territories[rank];
      if (bounds.empty()) continue;
      const int first = patches[rank].first[i] = node_at(bounds.low[j]);
      patches[rank].size[i] = node_at(bounds.high[j]) - first + patch_.widths[i];
    }
    patch_.offsets[i] = (along.is_open ? 0 : per_step * low) + own.first[i];
    patch_.periods[i] = along.is_open || !territories.empty() ? 0 : per_step;
    patch_.nodes[i] = own.size[i];
  }
  const Index size = patch_.template set_strides<Exec>();
  choose_bins(size);
  patch_.values = nodes_.resize(exec_, bins_.copies * size).part(0, size);
  return patches;
}

template <class Exec, class Real>
void Mesh<Exec, Real>::choose_bins(Index size) {
  constexpr int pack = PackOf<Exec, Real>::width;
  const int width = split_.window().nodes();
  const int threads = exec_.concurrency();
  const auto cut = [&](int axis, int side) {
    bins_.sides[axis] = side;
    bins_.counts[axis] = divide_up(greater(patch_.nodes[axis] - patch_.widths[axis] + 1, 0), side);
  };
  // Bins overlap less the wider they are, but each colour has to keep all threads busy.
  const double nodes = 1.0 * patch_.nodes[0] * patch_.nodes[1] * patch_.nodes[2];
  const int wanted = threads == 1 || Shape<Exec>::gpu
                         ? 2 * MeshShape::longest_axis
                         : static_cast<int>(std::cbrt(nodes / (8.0 * 6 * threads)));
  constexpr int unit = greater(pack, 8);
  const int least = round_up(round_up(width, pack) - 1, unit);
  for (int axis = 0; axis < 3; ++axis) cut(axis, greater(least, wanted / unit * unit));
  if (wanted < least) {
    cut(1, width - 1);
    cut(2, width - 1);
    // Whole rows need half of the colours.
    if (3 * bins_.of_colour(0, 1) * bins_.of_colour(0, 2) >= 2 * threads)
      cut(0, MeshShape::longest_axis);
  }

  // A small patch, or a clump, would leave most threads without a bin.
  constexpr Index values_of_source = 16;
  const auto copies =
      lesser<Index>(threads, values_of_source * sources_.count / greater<Index>(size, 1));
  const auto busy =
      lesser<Index>(bins_.of_colour(0, 0) * bins_.of_colour(0, 1) * bins_.of_colour(0, 2),
                    sources_.count / greater<Index>(sources_.occupancy, 1));
  bins_.copies = !Shape<Exec>::gpu && (copies == threads || copies > busy)
                     ? greater(static_cast<int>(copies), 1)
                     : 1;
  for (int axis = 0; axis < 3 && bins_.copies > 1; ++axis) cut(axis, 2 * MeshShape::longest_axis);
}

template <class Exec, class Real>
void Mesh<Exec, Real>::sort_into_bins() {
  const Index count = sources_.count;
  const bool is_one_bin = bins_.size() == 1;
  const std::pair selection{is_one_bin ? sources_.build : 0, count};
  if (selection.first > 0 && selection == selected_) return;
  selected_ = {};
  const Span<Keyed> items = items_.resize(exec_, 2 * count);
  const OwnSources sources = sources_;
  const Patch<Real> patch = patch_;
  const Bins bins = bins_;
  // In the tree's order, neighbours in a bin are neighbours in memory too.
  start_scan(
      "shiftless::mesh::select", exec_, 0, sources.order.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        if (sources.order[i] >= count) return;
        if (final) items[sum] = {0, 0, static_cast<int>(i)};
        ++sum;
      });
  sorted_ = items.column(0, count);
  selected_ = selection;
  if (is_one_bin) return;

  using P = PackOf<Exec, double>;
  const auto bits = reduce<KeyBits>(
      "shiftless::mesh::bins", exec_, 0, divide_up<Index>(count, P::width),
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
  sorted_ = sort_.sort(exec_, items.column(0, count), items.column(1, count), bits);
}

#define SHIFTLESS_COMPILE(Exec, unused) \
  template class Mesh<Exec, double>;    \
  template class Mesh<Exec, float>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE, )
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
