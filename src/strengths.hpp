// The caller's charges and dipoles, checked and copied into the order of the tree.
#pragma once

#include <cfloat>
#include <vector>

#include "buffer.hpp"
#include "checks.hpp"
#include "errors.hpp"
#include "look_ahead.hpp"
#include "mix_bits.hpp"
#include "ranks.hpp"
#include "shiftless/detail/near/pair_job.hpp"

namespace shiftless::detail {

/// A summary of one charge vector.
struct Magnitudes {
  double charge = 0, dipole = 0;
  Anchor net_charge;
  double absolute_charge = 0;
  FirstBad bad_charge, bad_dipole;

  /// A unit of strength that keeps the sources of a box of this side within the range of float.
  [[nodiscard]] double at(double length) const {
    return greater(greater(charge, dipole / length), DBL_MIN);
  }

  KOKKOS_INLINE_FUNCTION void join(const Magnitudes& other) {
    charge = greater(charge, other.charge);
    dipole = greater(dipole, other.dipole);
    net_charge = net_charge.moved(other.net_charge.high).moved(other.net_charge.low);
    absolute_charge += other.absolute_charge;
    bad_charge.join(other.bad_charge);
    bad_dipole.join(other.bad_dipole);
  }
};

template <class Exec>
class SourceStrengths {
 public:
  [[nodiscard]] int vectors() const { return static_cast<int>(magnitudes_.size()); }
  [[nodiscard]] bool has_dipoles() const { return has_dipoles_; }
  [[nodiscard]] const Magnitudes& magnitudes(int vector) const { return magnitudes_[vector]; }

  /// Vectors that one pass of pair sums takes.
  [[nodiscard]] int group() const { return has_dipoles() ? 1 : PairJob::max_vectors; }

  [[nodiscard]] Strengths of(int first, int count = 1) const {
    return {charges_.span().part(first * sources_, count * sources_),
            has_dipoles() ? dipoles_.span().part(3 * sources_ * first, 3 * sources_ * count)
                          : Span<double>{}};
  }

  void gather(const Exec& exec, const ArrayRef& charges, const ArrayRef& dipoles,
              Span<const int> order, bool sum_charges) {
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
      const Span<const double> q = of(vector).charges;
      const Span<const double> p = of(vector).dipoles;
      const auto body = KOKKOS_LAMBDA(Index i, Magnitudes & all) {
        all.charge = greater(all.charge, std::fabs(q[i]));
        all.bad_charge.check(q[i], order[i], 0);
        if (sum_charges) {
          all.net_charge = all.net_charge.moved(q[i]);
          all.absolute_charge += std::fabs(q[i]);
        }
        for (int axis = 0; axis < 3 && !p.empty(); ++axis) {
          const double part = p[axis * size + i];
          all.dipole = greater(all.dipole, std::fabs(part));
          all.bad_dipole.check(part, order[i], axis);
        }
      };
      magnitudes_[vector] = reduce<Magnitudes>("shiftless::strengths::survey", exec, 0, size, body);
      magnitudes_[vector].bad_charge.require_none("charges", charges, vector);
      magnitudes_[vector].bad_dipole.require_none("dipoles", dipoles, vector);
    }
  }

  /// Makes the units of strength the same on all ranks, whose vectors are added together.
  void agree_on_magnitudes(const Ranks& ranks) {
    std::vector<double> values;
    for (const Magnitudes& own : magnitudes_) values.insert(values.end(), {own.charge, own.dipole});
    ranks.combine(values, Ranks::Operation::max);
    for (std::size_t vector = 0; vector < magnitudes_.size(); ++vector) {
      magnitudes_[vector].charge = values[2 * vector];
      magnitudes_[vector].dipole = values[2 * vector + 1];
    }
  }

  /// Needs the charges summed by `gather`.
  void require_neutrality(const Ranks& ranks, bool in_float) const {
    for (int vector = 0; vector < vectors(); ++vector) {
      const Magnitudes& own = magnitudes_[vector];
      std::vector<double> sums{own.net_charge.high, own.absolute_charge, in_float ? 1.0 : 0.0};
      ranks.combine(sums, Ranks::Operation::sum);
      if (std::abs(sums[0]) <=
          (3 + std::sqrt(ranks.size())) * (sums[2] > 0 ? FLT_EPSILON : DBL_EPSILON) * sums[1])
        continue;
      refuse("charges", vectors() > 1 ? text(" of vector ", vector) : "", " sum to ", sums[0],
             ", but a cell with an open axis must have no net charge");
    }
  }

  /// Becomes a copy of the sources whose index in `order` is below `count`, with no strength in the
  /// others. If `scrambled`, each gets a sign of its own that is as good as random.
  void copy(const Exec& exec, const SourceStrengths& from, Span<const int> order, Index count,
            bool scrambled, int rank) {
    sources_ = from.sources_;
    has_dipoles_ = from.has_dipoles_;
    magnitudes_ = from.magnitudes_;
    for (const auto member : {&SourceStrengths::charges_, &SourceStrengths::dipoles_}) {
      const Span<const double> in = (from.*member).span();
      const Span<double> out = (this->*member).resize(exec, in.size());
      for_each(
          "shiftless::self_check::copy", exec, 0, in.size(), KOKKOS_LAMBDA(Index i) {
            const Index source = i % order.size();
            const bool flipped = scrambled && mix_bits(source + (Index{rank} << 32)) % 2 == 1;
            out[i] = order[source] >= count ? 0 : flipped ? -in[i] : in[i];
          });
    }
  }

 private:
  Index sources_ = 0;
  bool has_dipoles_ = false;
  std::vector<Magnitudes> magnitudes_;
  Buffer<Exec, double> charges_{"shiftless::charges"};
  Buffer<Exec, double> dipoles_{"shiftless::dipoles"};
};

}  // namespace shiftless::detail
