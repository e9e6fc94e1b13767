#include "sum/virial_sum.hpp"

namespace shiftless::detail {

template <class Exec>
std::vector<Virial> VirialSum<Exec>::operator()(const Geometry<Exec>& geometry, const Split& split,
                                                const Sources& sources,
                                                const Results<Exec>& results,
                                                const Corrections& corrections) {
  const Lattice& lattice = geometry.lattice();
  const bool has_far_images = split.range > 0 && far_.operators().frames;
  std::vector<VirialParts> parts(sources.vectors);
  for (int vector = 0; vector < sources.vectors; ++vector) {
    VirialParts& part = parts[vector];
    const Fields fields = results.fields().part(vector);
    const Magnitudes& strengths = sources.magnitudes[vector];
    part.unit = strengths.at(greater(geometry.layout().reach, DBL_MIN));
    const Forces forces{geometry.points(), sources.part(vector), fields, part.unit};
    const PerOutput greatest = results.greatest(vector);
    part.greatest_energy = greatest[0] + strengths.dipole / part.unit * greatest[1];
    part.greatest_force = greatest[1] + strengths.dipole / part.unit * greatest[2];
    part.energy = results.energy(vector);
    Symmetric of_mesh = fields.parts.virial ? *fields.mesh_virials : Symmetric{};
    ranks_.join_later(of_mesh);
    part.particles =
        sum_particles(exec_, ranks_, forces, part.greatest_energy, part.greatest_force);
    if (lattice.periodic_axes < 3 || has_far_images || sources.has_dipoles)
      part.moments = sum_force_moments(exec_, ranks_, forces, part.particles.center());
    part.of_images = Tensor::of(of_mesh);
    if (corrections.empty()) continue;
    part.of_images = part.of_images + 0.5 * Tensor::of(*corrections[vector].virial);
    part.least_energies = corrections[vector].uncancelled[0] * part.unit;
  }
  if (has_far_images) add_far_field(geometry, sources, parts);

  std::vector<Virial> virials;
  virials.reserve(parts.size());
  for (const VirialParts& part : parts) {
    virials.push_back(virial_of(part, kernel_, lattice, split, has_far_images));
  }
  return virials;
}

// Half the sum of force times (target - source). The sources' positions go into their strengths.
template <class Exec>
void VirialSum<Exec>::add_far_field(const Geometry<Exec>& geometry, const Sources& sources,
                                    std::vector<VirialParts>& parts) {
  MomentArm arm{{}, {}, 2 * geometry.layout().reach};
  for (const VirialParts& part : parts) arm.centers.push_back(part.particles.center());
  const auto moments_of = [&](const Fields& fields, int vector) {
    return sum_force_moments(
        exec_, ranks_,
        {geometry.points(), sources.part(vector), fields.part(vector), parts[vector].unit},
        arm.centers[vector]);
  };

  const Fields plain = sum_far_field(geometry, sources, nullptr);
  for (int vector = 0; vector < sources.vectors; ++vector) {
    const ForceMoments moments = moments_of(plain, vector);
    parts[vector].of_images =
        parts[vector].of_images + parts[vector].unit * (0.5 * Tensor::of_rows(moments.products) -
                                                        Tensor::of_rows(moments.of_dipoles));
  }
  for (int axis = 0; axis < kernel_.dimension; ++axis) {
    arm.direction = {};
    arm.direction.along[axis] = 1;
    const Fields weighed = sum_far_field(geometry, sources, &arm);
    for (int vector = 0; vector < sources.vectors; ++vector) {
      const ForceMoments moments = moments_of(weighed, vector);
      for (int row = 0; row < 3; ++row)
        parts[vector].of_images.rows[row][axis] -=
            0.5 * arm.length * moments.net[row] * parts[vector].unit;
    }
  }
  // The torque on dipoles is no error here: the near field has the other side of some pairs.
  for (VirialParts& part : parts) {
    if (sources.has_dipoles) part.of_images = 0.5 * (part.of_images + part.of_images.transposed());
  }
}

template <class Exec>
Fields VirialSum<Exec>::sum_far_field(const Geometry<Exec>& geometry, const Sources& sources,
                                      const MomentArm* arm) {
  const PointSets points = geometry.points();
  if (arm != nullptr) weighed_.weigh(exec_, sources, points.sources, *arm);
  const Sources& summed = arm != nullptr ? weighed_.view() : sources;
  far_field_.clear(exec_, points.targets.size(), sources.vectors,
                   {Quantity::real, kernel_.dimension, true, sources.has_dipoles});
  far_.start(geometry, summed);
  far_.add(geometry, summed, far_field_.fields());
  return far_field_.fields();
}

SHIFTLESS_COMPILE_CLASS(VirialSum)

}  // namespace shiftless::detail
