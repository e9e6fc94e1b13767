#include "passes/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
void SourceStrengths<Exec>::gather(const Exec& exec, const ArrayRef& charges,
                                   const ArrayRef& dipoles, Span<const int> order) {
  const Index size = sources_ = order.size();
  has_dipoles_ = dipoles.present;
  magnitudes_.resize(charges.present ? charges.columns : dipoles.columns);
  charges_.resize(exec, size * vectors());
  dipoles_.resize(exec, dipoles.present ? 3 * size * vectors() : 0);
  const Span<double> all_charges = charges_.span();
  const Span<double> all_dipoles = dipoles_.span();
  const int count = vectors();
  // The order is random, so all of a point's vectors are fetched in one visit.
  for_each(
      "shiftless::strengths::gather", exec, 0, size, KOKKOS_LAMBDA(Index i) {
        look_ahead(charges, order, i);
        look_ahead(dipoles, order, i);
        for (int vector = 0; vector < count; ++vector) {
          all_charges[vector * size + i] = charges.present ? charges(order[i], vector, 0) : 0;
          for (int axis = 0; axis < 3 && dipoles.present; ++axis) {
            all_dipoles[(3 * vector + axis) * size + i] =
                axis < dipoles.axes ? dipoles(order[i], vector, axis) : 0;
          }
        }
      });
  for (int vector = 0; vector < count; ++vector) {
    const Span<const double> q = columns().of(vector).charges;
    const Span<const double> p = columns().of(vector).dipoles;
    const auto body = KOKKOS_LAMBDA(Index i, Magnitudes & all) {
      all.charge = greater(all.charge, std::fabs(q[i]));
      all.bad_charge.check(q[i], order[i], 0);
      for (int axis = 0; axis < 3 && !p.empty(); ++axis) {
        const double part = p[axis * size + i];
        all.dipole = greater(all.dipole, std::fabs(part));
        all.bad_dipole.check(part, order[i], axis);
      }
    };
    magnitudes_[vector] =
        reduce<Magnitudes>("shiftless::strengths::magnitudes", exec, 0, size, body);
    magnitudes_[vector].bad_charge.require_none("charges", charges, vector);
    magnitudes_[vector].bad_dipole.require_none("dipoles", dipoles, vector);
  }
}

template <class Exec>
void SourceStrengths<Exec>::agree_on_magnitudes(const Ranks& ranks) {
  std::vector<double> values;
  for (const Magnitudes& own : magnitudes_) values.insert(values.end(), {own.charge, own.dipole});
  ranks.combine(values, Ranks::Operation::max);
  for (std::size_t vector = 0; vector < magnitudes_.size(); ++vector) {
    magnitudes_[vector].charge = values[2 * vector];
    magnitudes_[vector].dipole = values[2 * vector + 1];
  }
}

template <class Exec>
void SourceStrengths<Exec>::copy(const Exec& exec, const StrengthColumns& from,
                                 Span<const int> order, Index count, bool scrambled, int seed) {
  sources_ = from.sources;
  has_dipoles_ = from.has_dipoles;
  magnitudes_.assign(from.magnitudes, from.magnitudes + from.vectors);
  for (const bool dipoles : {false, true}) {
    const Span<const double> in = dipoles ? from.all.dipoles : from.all.charges;
    const Span<double> out = (dipoles ? dipoles_ : charges_).resize(exec, in.size());
    for_each(
        "shiftless::self_check::copy", exec, 0, in.size(), KOKKOS_LAMBDA(Index i) {
          const Index source = i % order.size();
          const bool flipped = scrambled && mix_bits(source + (Index{seed} << 32)) % 2 == 1;
          out[i] = order[source] >= count ? 0 : flipped ? -in[i] : in[i];
        });
  }
}

template <class Exec>
void SourceStrengths<Exec>::weigh(const Exec& exec, const StrengthColumns& from,
                                  const Points& points, const Lever& lever) {
  sources_ = from.sources;
  has_dipoles_ = false;
  magnitudes_.assign(from.magnitudes, from.magnitudes + from.vectors);
  charges_.resize(exec, from.all.charges.size());
  const Span<const double> x = points.axis[lever.axis];
  const double per_length = 1 / lever.length;
  for (int vector = 0; vector < from.vectors; ++vector) {
    const Span<const double> in = from.of(vector).charges;
    const Span<double> out = charges_.span().column(vector, sources_);
    const double center = lever.centers[vector].along[lever.axis];
    for_each(
        "shiftless::virial::levers", exec, 0, sources_,
        KOKKOS_LAMBDA(Index i) { out[i] = in[i] * ((x[i] - center) * per_length); });
  }
}

#define SHIFTLESS_COMPILE(Exec) template class SourceStrengths<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
