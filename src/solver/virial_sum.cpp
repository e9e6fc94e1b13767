#include "solver/virial_sum.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

template <class Exec>
std::vector<Virial> VirialSum<Exec>::operator()(const Layout& layout, Halo<Exec>* halo,
                                                const StrengthColumns& sources,
                                                const Results<Exec>& results,
                                                const Corrections& corrections, Timings& seconds) {
  const Lattice& lattice = layout.points.lattice;
  const bool has_far_images =
      layout.points.in_cell() && !layout.direct && local_.operators().frames;
  std::vector<VirialParts> parts(sources.vectors);
  for (int vector = 0; vector < sources.vectors; ++vector) {
    VirialParts& part = parts[vector];
    const Fields fields = results.fields().part(vector);
    const Forces forces = forces_of(sources, results.fields(), vector);
    part.unit_charge = greater(sources.magnitudes[vector].charge, DBL_MIN);
    part.greatest = results.greatest_over(ranks_, vector);
    part.energy = ranks_.sum(results.summary_of(vector).energy);
    part.particles =
        sum_particles(exec_, ranks_, forces, fields.pair_virials, part.unit_charge, part.greatest);
    if (lattice.periodic_axes < 3 || has_far_images)
      part.moments = sum_force_moments(exec_, ranks_, forces, part.particles.center());
    // Each rank that has targets has all the waves, and a direct sum's are all on the first.
    if (fields.with_virial())
      part.of_images = Tensor::of(
          joined_over_ranks(ranks_, ranks_.rank() == 0 ? *fields.wave_virials : Symmetric{}));
    if (corrections.empty()) continue;
    part.of_images = part.of_images + corrections[vector].virial;
    part.least_energies = corrections[vector].of_fields.uncancelled.potential * part.unit_charge;
  }
  if (has_far_images) add_far_field(halo, sources, parts, seconds);

  std::vector<Virial> virials;
  virials.reserve(parts.size());
  for (const VirialParts& part : parts) {
    virials.push_back(virial_of(part, kernel_, lattice, layout.direct ? Split() : local_.split(),
                                has_far_images));
  }
  return virials;
}

// Half the sum of force times (target - source). The sources' positions go into their charges.
template <class Exec>
void VirialSum<Exec>::add_far_field(Halo<Exec>* halo, const StrengthColumns& sources,
                                    std::vector<VirialParts>& parts, Timings& seconds) {
  MomentArm arm{0, {}, local_.tree().root().side};
  for (const VirialParts& part : parts) arm.centers.push_back(part.particles.center());
  const auto moments_of = [&](const Fields& fields, int vector) {
    return sum_force_moments(exec_, ranks_, forces_of(sources, fields, vector),
                             arm.centers[vector]);
  };

  const Fields plain = sum_far_field(halo, sources, nullptr, seconds);
  for (int vector = 0; vector < sources.vectors; ++vector)
    parts[vector].of_images = parts[vector].of_images + 0.5 * moments_of(plain, vector).tensor();
  for (arm.axis = 0; arm.axis < kernel_.dimension; ++arm.axis) {
    const Fields weighed = sum_far_field(halo, sources, &arm, seconds);
    for (int vector = 0; vector < sources.vectors; ++vector) {
      const ForceMoments moments = moments_of(weighed, vector);
      for (int row = 0; row < 3; ++row)
        parts[vector].of_images.rows[row][arm.axis] -= 0.5 * arm.length * moments.net[row];
    }
  }
}

template <class Exec>
Fields VirialSum<Exec>::sum_far_field(Halo<Exec>* halo, const StrengthColumns& sources,
                                      const MomentArm* arm, Timings& seconds) {
  const PointSets points = local_.tree().points();
  Derive<Exec> weigh;
  if (arm) {
    weigh = [&](SourceStrengths<Exec>& room, const StrengthColumns& from, const Points& at) {
      room.weigh(exec_, from, at, *arm);
    };
  }
  ranks_.together([&] {
    if (weigh) weigh(weighed_, sources, points.sources);
    far_field_.clear(exec_, points.targets.size(), sources.vectors, true);
  });
  if (halo) halo->start_exchange(local_.operators(), weigh, seconds);
  const ImportedMoments imported =
      halo ? halo->finish_exchange(seconds) : ImportedMoments(sources.vectors);
  const StrengthColumns charges = arm ? weighed_.columns() : sources;
  for (int vector = 0; vector < sources.vectors && local_.has_far_field(); ++vector) {
    local_.sum_far({charges.of(vector), charges.magnitudes[vector], imported[vector]},
                   far_field_.fields().part(vector), seconds);
  }
  return far_field_.fields();
}

SHIFTLESS_COMPILE_CLASS(VirialSum)

}  // namespace shiftless::detail
