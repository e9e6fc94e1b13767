#include "quantities/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
void SourceStrengths<Exec>::gather(const Exec& exec, const GivenStrengths& given,
                                   Span<const int> order) {
  const ArrayRef charges = given.charges;
  const ArrayRef dipoles = given.dipoles;
  const Index size = sources_ = order.size();
  const int width = width_ = given.width;
  has_dipoles_ = dipoles.present;
  magnitudes_.assign(charges.present ? charges.columns : dipoles.columns, {});
  const int count = vectors();
  const Span<double> all_charges = charges_.resize(exec, size * count * width);
  const Span<double> all_dipoles =
      dipoles_.resize(exec, dipoles.present ? 3 * all_charges.size() : 0);
  // The order is random, so all of a point's vectors are fetched in one visit.
  for_each(
      "shiftless::strengths::gather", exec, 0, size, KOKKOS_LAMBDA(Index i) {
        look_ahead(charges, order, i);
        look_ahead(dipoles, order, i);
        for (int vector = 0, column = 0; vector < count; ++vector) {
          for (int part = 0; part < width; ++part, ++column) {
            all_charges[column * size + i] =
                charges.present && part < charges.parts ? charges(order[i], vector, 0, part) : 0;
            for (int axis = 0; axis < 3 && dipoles.present; ++axis) {
              all_dipoles[(3 * column + axis) * size + i] =
                  axis < dipoles.axes && part < dipoles.parts
                      ? dipoles(order[i], vector, axis, part)
                      : 0;
            }
          }
        }
      });
  for (int column = 0; column < count * width; ++column) {
    const Span<const double> q = columns().column(column).charges;
    const Span<const double> p = columns().column(column).dipoles;
    const auto body = KOKKOS_LAMBDA(Index i, Magnitudes & all) {
      all.charge = greater(all.charge, std::fabs(q[i]));
      all.bad_charge.check(q[i], order[i], 0);
      for (int axis = 0; axis < 3 && !p.empty(); ++axis) {
        const double part = p[axis * size + i];
        all.dipole = greater(all.dipole, std::fabs(part));
        all.bad_dipole.check(part, order[i], axis);
      }
    };
    Magnitudes& of_vector = magnitudes_[column / width];
    of_vector.join(reduce<Magnitudes>("shiftless::strengths::magnitudes", exec, 0, size, body));
    of_vector.bad_charge.require_none("charges", charges, column / width);
    of_vector.bad_dipole.require_none("dipoles", dipoles, column / width);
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
  take_shape(from);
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
                                  const Points& points, const MomentArm& arm) {
  take_shape(from);
  charges_.resize(exec, from.all.charges.size());
  const Span<const double> x = points.axis[arm.axis];
  const double per_length = 1 / arm.length;
  for (int vector = 0; vector < from.vectors; ++vector) {
    const Span<const double> in = from.of(vector).charges;
    const Span<double> out = charges_.span().column(vector, sources_);
    const double center = arm.centers[vector].along[arm.axis];
    for_each(
        "shiftless::virial::moments", exec, 0, sources_,
        KOKKOS_LAMBDA(Index i) { out[i] = in[i] * ((x[i] - center) * per_length); });
  }
}

template <class Exec>
void SourceStrengths<Exec>::add_moment(const Exec& exec, const StrengthColumns& from,
                                       const Points& points, const Root& root) {
  take_shape(from);
  width_ = 4;
  const Index size = sources_;
  const Root box = root;
  for (const int axes : {1, 3}) {
    const Span<const double> in = axes == 1 ? from.all.charges : from.all.dipoles;
    const Span<double> out = (axes == 1 ? charges_ : dipoles_).resize(exec, in.size() / 3 * 4);
    const int count = in.empty() ? 0 : from.vectors;
    for_each(
        "shiftless::strengths::moments", exec, 0, count > 0 ? size : 0, KOKKOS_LAMBDA(Index i) {
          for (int row = 0; row < count * axes; ++row) {
            const auto at = [&](int width, int part) {
              return ((row / axes * width + part) * axes + row % axes) * size + i;
            };
            double sum = 0;
            SHIFTLESS_UNROLL
            for (int part = 0; part < 3; ++part) {
              out[at(4, part)] = in[at(3, part)];
              sum += in[at(3, part)] * (box.center[part].to(points.axis[part][i]) / box.side);
            }
            out[at(4, 3)] = sum;
          }
        });
  }
}

SHIFTLESS_COMPILE_CLASS(SourceStrengths)

}  // namespace shiftless::detail
