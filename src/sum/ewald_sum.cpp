#include "sum/ewald_sum.hpp"

#include "pairs/near_field.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
double greatest_potential(const Exec& exec, const Fields& fields) {
  const auto body = KOKKOS_LAMBDA(Index i, Norm & all) { all.add(fields.field(i).potential); };
  return reduce<Norm>("shiftless::ewald_sum::greatest", exec, 0, fields.targets, body).unit;
}

/// As indices into the own sources.
template <class Exec>
void find_imaged_sources(const Exec& exec, const PointSets& points, Span<const int> target_of,
                         Span<const int> places, Span<int> sources) {
  for_each(
      "shiftless::ewald_sum::imaged", exec, 0, sources.size(), KOKKOS_LAMBDA(Index i) {
        const int source = points.source_of(target_of[i]);
        sources[i] = source < 0 || places.empty() ? source : places[source];
      });
}

/// For each of the own sources, its place among those. They keep the tree's order, in which a
/// direct sum can skip most of them.
template <class Exec>
void number_own_sources(const Exec& exec, const OwnSources& sources, Span<int> places) {
  start_scan(
      "shiftless::ewald_sum::places", exec, 0, places.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const bool is_own = sources.order[i] < sources.count;
        if (final) places[i] = is_own ? static_cast<int>(sum) : -1;
        sum += int{is_own};
      });
}

template <class Exec>
void copy_own_rows(const Exec& exec, Span<const int> places, Index count, Span<const double> from,
                   Span<double> to) {
  const Index columns = from.size() / places.size();
  for_each(
      "shiftless::ewald_sum::own", exec, 0, columns > 0 ? places.size() : 0,
      KOKKOS_LAMBDA(Index i) {
        for (Index column = 0; column < columns && places[i] >= 0; ++column)
          to[column * count + places[i]] = from[column * places.size() + i];
      });
}

}  // namespace

template <class Exec>
void EwaldSum<Exec>::operator()(PointSummary summary, const Lattice& lattice,
                                const OwnSources& sources, const Sources& strengths,
                                const PointSets& points, const Fields& fields, double bandwidth) {
  const double all_sources = ranks_.sum(static_cast<double>(sources.count));
  const auto count = static_cast<double>(fields.targets);
  if (all_sources * count == 0) return fill_with_zeros(exec_, fields.values);
  summary.sources = all_sources;
  summary.targets = count;
  summary.softening.greatest = points.softening.greatest;
  const CostedRanges best =
      ranges_of_ewald_sum(summary, kernel_, ranks_.size(), bandwidth, fields.parts.hessian);
  if (!best.exists()) refuse_as_too_wide(lattice);
  Split split(kernel_, greater(best.range, points.left_out.distance), bandwidth);
  sum(lattice, split, bands_of(split, best.outer_ranges, summary), sources, strengths, points,
      fields);

  // Waves cannot resolve what little a screened kernel leaves across a wide gap. Pairs can.
  const double decay = std::fmin(kernel_.screening * lattice.farthest_gap(), 700);
  if (1e-14 * std::exp(decay) < tolerance_) return;
  while (split.screening < decay + split.bandwidth &&
         is_lost_in_error(split, all_sources, strengths, fields)) {
    split = {kernel_, 1.5 * std::fmax(split.screening, split.bandwidth) / kernel_.screening,
             split.bandwidth};
    const double images = count * lattice.copies_within(split.range);
    if (images > 3e7 || images * all_sources > 1e11) {
      refuse<std::runtime_error>(
          "the kernel has all but died away at the targets, and summing what is left would take ",
          images * all_sources, " pairs");
    }
    sum(lattice, split, bands_of(split, best.outer_ranges, summary), sources, strengths, points,
        fields);
  }
}

template <class Exec>
void EwaldSum<Exec>::keep_own(const OwnSources& sources, PointSets& points, Sources& strengths) {
  const std::array arrays{&points.sources.axis[0],      &points.sources.axis[1],
                          &points.sources.axis[2],      &strengths.values,
                          &points.softening.of_sources, &points.left_out.labels};
  const auto size_of = [&](Span<const double> all) {
    return all.size() / sources.order.size() * sources.count;
  };
  Index size = 0;
  for (const Span<const double>* array : arrays) size += size_of(*array);
  const Span<double> room = own_.resize(exec_, size);
  for (Span<const double>* array : arrays) {
    const Span<double> own = room.part(size -= size_of(*array), size_of(*array));
    copy_own_rows(exec_, places_.span(), sources.count, *array, own);
    *array = own;
  }
  strengths.count = sources.count;
}

// The targets get the images, since they may be far fewer than the sources.
template <class Exec>
void EwaldSum<Exec>::add_pairs(const Lattice& lattice, double distance, const OwnSources& sources,
                               const Sources& strengths, const PointSets& points,
                               const Fields& fields) {
  const Points& targets = points.targets;
  images_.make(exec_, lattice, ArrayRef::by_columns(targets.axis[0].data(), targets.size(), 3),
               distance + lattice.overhang);
  const Fields at_images =
      at_images_.clear(exec_, images_.points().size(), strengths.vectors, fields.parts);
  const Span<int> imaged = imaged_.resize(exec_, at_images.targets);
  const bool are_all_own = sources.count == sources.order.size();
  number_own_sources(exec_, sources, places_.resize(exec_, are_all_own ? 0 : sources.order.size()));
  find_imaged_sources(exec_, points, images_.original_of(), places_.span(), imaged);
  PointSets pairs{sources.points,   images_.points(),    false,          imaged,
                  points.softening, lattice.coincidence, points.left_out};
  Sources own = strengths;
  if (!are_all_own) keep_own(sources, pairs, own);
  if (pairs.left_out.columns > 0)
    pairs.left_out.of_targets =
        gather_columns(exec_, pairs.left_out.of_targets, 1, images_.original_of(), labels_);
  if (kernel_.is_spline)
    pairs.softening.of_targets =
        gather_columns(exec_, pairs.softening.of_targets, 1, images_.original_of(), softening_);
  all_pairs_.add_in_double(*short_range_, pairs,
                           lattice.bounds_within(distance + lattice.overhang).reach(), own,
                           at_images);
  images_.fold(exec_, at_images.values, fields.stride, fields.values);
}

template <class Exec>
void EwaldSum<Exec>::sum(const Lattice& lattice, const Split& split,
                         const std::vector<MeshBand>& bands, const OwnSources& sources,
                         const Sources& strengths, const PointSets& points, const Fields& fields) {
  if (!short_range_ || short_range_->split().range != split.range ||
      short_range_->split().bandwidth != split.bandwidth ||
      short_range_->split().is_whole != split.is_whole)
    short_range_.emplace(exec_, kernel_, split, false);
  fill_with_zeros(exec_, fields.values);
  if (fields.parts.virial) std::fill_n(fields.mesh_virials, strengths.vectors, Symmetric{});
  if (split.is_whole && points.left_out.columns == 0) {
    add_own_pairs(exec_, points, *short_range_, strengths, fields);
  } else {
    // Of a whole kernel, only the pairs that are left out have a short-range part.
    add_pairs(
        lattice,
        split.is_whole ? points.left_out.distance + 2 * lattice.coincidence.distance : split.range,
        sources, strengths, points, fields);
  }
  for (const MeshBand& band : bands) add_waves(lattice, band, sources, strengths, points, fields);
  sum_over_ranks(exec_, ranks_, fields.values);
}

template <class Exec>
void EwaldSum<Exec>::add_waves(const Lattice& lattice, const MeshBand& band, OwnSources sources,
                               const Sources& strengths, PointSets points, const Fields& fields) {
  moved_.move(exec_, band, sources.points, points.targets);
  mesh_.set_sources(band.lattice_in(lattice), band.split, band.shape, sources);
  for (int vector = 0; vector < strengths.vectors; ++vector) {
    const Sources own = strengths.part(vector);
    const double charge = own.magnitudes->net.total();
    mesh_.start(own);
    mesh_.add_field(own, ranks_.rank() == 0 ? charge : 0, points, fields.part(vector));
  }
}

template <class Exec>
bool EwaldSum<Exec>::is_lost_in_error(const Split& split, double sources, const Sources& strengths,
                                      const Fields& fields) const {
  bool is_decayed = false;
  for (int vector = 0; vector < strengths.vectors; ++vector) {
    const Magnitudes& greatest = strengths.magnitudes[vector];
    const double strength = greater(greatest.charge, greatest.dipole * kernel_.screening);
    // The errors of all pairs at random, with a margin of choice.
    const double error = 30 * split.error() * split.unit() * strength *
                         std::sqrt(sources * static_cast<double>(fields.targets));
    is_decayed =
        is_decayed || error > tolerance_ * greatest_potential<Exec>(exec_, fields.part(vector));
  }
  return ranks_.max(is_decayed ? 1 : 0) > 0;
}

SHIFTLESS_COMPILE_CLASS(EwaldSum)

}  // namespace shiftless::detail
