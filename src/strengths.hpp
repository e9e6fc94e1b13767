// The caller's charges and dipoles, checked and copied into the order of the tree.
#pragma once

#include <cfloat>
#include <vector>

#include "buffer.hpp"
#include "checks.hpp"
#include "mix_bits.hpp"
#include "shiftless/detail/near/pair_job.hpp"

namespace shiftless::detail {

/// A summary of one charge vector.
struct Magnitudes {
  double charge = 0, dipole = 0;
  Anchor net_charge;
  double absolute_charge = 0;
  FirstBad bad_charge, bad_dipole;

  /// A unit of strength that keeps the sources of a box of this side within the range of float.
  [[nodiscard]] double at(double length) const { return greater(greater(charge, dipole / length), DBL_MIN); }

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
  [[nodiscard]] bool has_dipoles() const { return dipoles_.size() > 0; }
  [[nodiscard]] const Magnitudes& magnitudes(int vector) const { return magnitudes_[vector]; }

  /// Vectors that one pass of pair sums takes.
  [[nodiscard]] int group() const { return has_dipoles() ? 1 : PairJob::max_vectors; }

  [[nodiscard]] Strengths of(int first, int count = 1) const {
    return {charges_.span().part(first * sources_, count * sources_),
            has_dipoles() ? dipoles_.span().column(first, 3 * sources_) : Span<double>{}};
  }

  void gather(const Exec& exec, const ArrayRef& charges, const ArrayRef& dipoles, Span<const int> order,
              bool sum_charges) {
    const Index size = sources_ = order.size();
    magnitudes_.resize(charges.present ? charges.columns : dipoles.columns);
    charges_.resize(exec, size * vectors());
    dipoles_.resize(exec, dipoles.present ? 3 * size * vectors() : 0);
    for (int vector = 0; vector < vectors(); ++vector) {
      const Span<double> q = charges_.span().column(vector, size);
      const Span<double> p = dipoles_.span().column(vector, has_dipoles() ? 3 * size : 0);
      const auto body = KOKKOS_LAMBDA(Index i, Magnitudes & all) {
        q[i] = charges.present ? charges(order[i], vector, 0) : 0;
        all.charge = greater(all.charge, std::fabs(q[i]));
        all.bad_charge.check(q[i], order[i], 0);
        if (sum_charges) {
          all.net_charge = all.net_charge.moved(q[i]);
          all.absolute_charge += std::fabs(q[i]);
        }
        for (int axis = 0; axis < 3 && dipoles.present; ++axis) {
          const double part = p[axis * size + i] = axis < dipoles.axes ? dipoles(order[i], vector, axis) : 0;
          all.dipole = greater(all.dipole, std::fabs(part));
          all.bad_dipole.check(part, order[i], axis);
        }
      };
      magnitudes_[vector] = reduce<Magnitudes>("shiftless::gather_strengths", exec, 0, size, body);
      magnitudes_[vector].bad_charge.require_none("charges", charges, vector);
      magnitudes_[vector].bad_dipole.require_none("dipoles", dipoles, vector);
    }
  }

  /// Becomes a copy in which each source has a sign of its own that is as good as random.
  void scramble(const Exec& exec, const SourceStrengths& from) {
    const Index size = sources_ = from.sources_;
    magnitudes_ = from.magnitudes_;
    for (const auto member : {&SourceStrengths::charges_, &SourceStrengths::dipoles_}) {
      const Span<const double> in = (from.*member).span();
      const Span<double> out = (this->*member).resize(exec, in.size());
      for_each("shiftless::self_check::scramble", exec, 0, in.size(),
               KOKKOS_LAMBDA(Index i) { out[i] = mix_bits(i % size) % 2 == 0 ? in[i] : -in[i]; });
    }
  }

 private:
  Index sources_ = 0;
  std::vector<Magnitudes> magnitudes_;
  Buffer<Exec, double> charges_{"shiftless::charges"};
  Buffer<Exec, double> dipoles_{"shiftless::dipoles"};
};

}  // namespace shiftless::detail
