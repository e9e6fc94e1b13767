#include "sum/sum.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void Sum<Exec>::add_terms(const Geometry<Exec>& geometry, const Sources& sources,
                          const PairPrecision& precision, const Fields& fields,
                          Span<double> moment_squares) {
  if (sources.vectors == 0) return;
  if (geometry.layout().direct) {
    const TimedRegion region(exec_, "shiftless::near_field", seconds_.near);
    return direct_.add(geometry, sources, fields);
  }
  const NearTerm<Exec> near{exec_, short_range_ ? short_range_->kernel : kernel(), precision,
                            cutter_};

  // Messages travel while the near field is summed.
  if (geometry.in_cell()) {
    const TimedRegion region(exec_, "shiftless::mesh", seconds_.interact);
    mesh_.start(sources);
  }
  far_.start(geometry, sources);
  {
    const TimedRegion region(exec_, "shiftless::near_field", seconds_.near);
    near.add(geometry, sources, fields);
    for (const int level : levels_in_pairs_)
      near.add_cousins(geometry, level, cousins_, sources, fields);
    if (geometry.clusters())
      clusters_.add(geometry, short_range_->kernel, near.precision, sources, fields);
  }
  far_.add(geometry, sources, fields, moment_squares);
  if (geometry.in_cell()) {
    const TimedRegion region(exec_, "shiftless::mesh", seconds_.interact);
    mesh_.add(geometry, sources, fields);
  }
}

template <class Exec>
void Sum<Exec>::start(const Geometry<Exec>& geometry, const Request& request,
                      Outcome<Exec>& outcome) {
  const Arguments& arguments = request.arguments;
  const Sources& sources = request.sources;
  const Span<const int> order = geometry.tree().targets().order();
  const Outputs wanted = outputs_wanted_by(arguments);
  const FieldParts parts{sources.quantity,
                         kernel_.traits().dimension,
                         wanted[1] || sources.has_dipoles,
                         wanted[2],
                         arguments.with_virial && geometry.in_cell(),
                         arguments.virial_shares.present};
  outcome.results.clear(exec_, order.size(), sources.vectors, parts);
  const Index boxes = operators().frames ? geometry.tree().boxes().size() : 0;
  fill(exec_, outcome.moment_squares.resize(exec_, boxes * sources.vectors), 0.0);
  const Fields fields = outcome.results.fields();
  add_terms(geometry, sources,
            request.corrections.empty() ? precision_ : precision_.with_exclusions(), fields,
            outcome.moment_squares.span());
  const TimedRegion region(exec_, "shiftless::permute", seconds_.permute);
  for (int v = 0; v < static_cast<int>(request.corrections.size()); ++v)
    gather_fields(exec_, request.corrections[v].fields, order, fields.part(v), parts.results());
  outcome.results.summarise(exec_, arguments, order, sources, geometry.points());
}

template <class Exec>
void Sum<Exec>::finish(const Geometry<Exec>& geometry, const Request& request,
                       Outcome<Exec>& outcome) {
  const bool has_mesh = short_range_ && !geometry.layout().direct && request.sources.vectors > 0;
  outcome.spectra = has_mesh ? mesh_.spectra() : std::vector<Spectrum>{};
  for (Spectrum& spectrum : outcome.spectra) ranks_.join_later(spectrum);
  outcome.results.join_summaries(ranks_);
  outcome.virials.clear();
  if (request.arguments.with_virial)
    outcome.virials =
        virial_(geometry, split(), request.sources, outcome.results, request.corrections);
}

template <class Exec>
void Sum<Exec>::find_virial_shares(const Geometry<Exec>& geometry, const Request& request,
                                   const Fields& fields) {
  const Sources& sources = request.sources;
  const auto sum_all = [&](const MomentArm* arm) {
    if (arm != nullptr) weighed_.weigh(exec_, sources, geometry.points().sources, *arm);
    const OwnSources own = geometry.own_sources();
    if (arm != nullptr && geometry.in_cell())
      weighed_.find_net_charges(exec_, ranks_, own.order, own.count);
    const Fields to = of_weighed_.clear(exec_, fields.targets, sources.vectors,
                                        {Quantity::real, fields.parts.dimension});
    // Two such sums cancel by the ratio of an arm to a pair's distance, but their rounding does
    // not.
    add_terms(geometry, arm ? weighed_.view() : sources, PairPrecision{}, to, {});
    return to;
  };
  typename VirialShares<Exec>::SumWithArm sum_far;
  if (split().range > 0 && operators().frames)
    sum_far = [&](const MomentArm* arm) { return virial_.sum_far_field(geometry, sources, arm); };
  shares_(geometry, sources, request.corrections, sum_all, sum_far, fields,
          request.arguments.virial_shares.is_float ? FLT_MAX : DBL_MAX);
}

template <class Exec>
Sum<Exec>::Sum(const Exec& exec, const AnyKernel<Exec>& kernel, const Options& options,
               double direct_accuracy, const Ranks& ranks, Timings& seconds)
    : exec_(exec),
      kernel_(kernel),
      options_(options),
      ranks_(ranks),
      seconds_(seconds),
      direct_(exec, kernel, ranks.size() == 1, direct_accuracy) {
  const KernelShape* part = kernel.imaginary_part();
  if (part != nullptr && kernel.traits().wavenumber != 0)
    of_imaginary_part_.emplace(exec_, *part, options_);
}

template <class Exec>
void Sum<Exec>::prepare(const ErrorBudget& budget) {
  if (!kernel_.traits().self_similar) return;
  const Root unit{{}, 1};
  const std::vector<Level> one_level{{{}, {}, 1}};
  of_kernel_.for_tree(ranks_, unit, one_level, budget,
                      of_kernel_.order_for(unit, one_level, budget));
}

template <class Exec>
void Sum<Exec>::set_parameters(const Geometry<Exec>& geometry, const Parameters& parameters) {
  if (geometry.layout().direct) return short_range_.reset();
  std::shared_ptr<const ShortRangePart> part;
  std::vector<MeshBand> bands;
  if (geometry.in_cell()) {
    const Layout& layout = geometry.layout();
    const Split split(kernel_.traits(), layout.has_pairs ? layout.range : 0,
                      parameters.mesh.bandwidth);
    bands = bands_of(split, layout.outer_ranges, layout.points, ranks_.size());
    part = short_ranges_.find_or_make({split.range, split.band_limit()}, [&] {
      return std::make_shared<ShortRangePart>(exec_, options_, exec_, kernel_.traits(), split,
                                              true);
    });
  }
  std::shared_ptr<const InCore> spline;
  if (geometry.layout().follows_softening) {
    const double softening = geometry.layout().points.softening.least;
    spline = splines_.find_or_make(
        softening, [&] { return std::make_shared<InCore>(exec_, options_, kernel_, softening); });
  }
  if (part && part->kernel.split().is_whole) {
    far_.clear();
  } else if (parameters.operators) {
    std::vector<Level> levels = geometry.tree().levels();
    for (const int level : parameters.levels_in_pairs) levels[level].interacts = false;
    far_.set_operators(geometry, levels,
                       part     ? part->operators
                       : spline ? spline->operators
                                : of_kernel_,
                       of_imaginary_part_ ? &*of_imaginary_part_ : nullptr, *parameters.operators);
  }
  if (part) mesh_.set_bands(geometry, bands, parameters.mesh);
  short_range_ = part;
  short_ranges_.end_round();
  spline_ = spline;
  splines_.end_round();
  precision_ = parameters.pairs;
  levels_in_pairs_ = parameters.levels_in_pairs;
}

SHIFTLESS_COMPILE_CLASS(Sum)

}  // namespace shiftless::detail
