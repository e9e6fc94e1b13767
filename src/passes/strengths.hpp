// The caller's charges and dipoles, checked and copied into the order of the tree.
#pragma once

#include <cfloat>
#include <vector>

#include "shiftless/detail/passes/pair_job.hpp"
#include "support/buffer.hpp"
#include "support/errors.hpp"
#include "support/first_bad.hpp"
#include "support/look_ahead.hpp"
#include "support/mix_bits.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// A summary of one charge vector.
struct Magnitudes {
  double charge = 0, dipole = 0;
  FirstBad bad_charge, bad_dipole;

  /// A unit of strength that keeps the sources of a box of this side within the range of float.
  KOKKOS_INLINE_FUNCTION double at(double length) const {
    return greater(greater(charge, dipole / length), DBL_MIN);
  }

  KOKKOS_INLINE_FUNCTION void join(const Magnitudes& other) {
    charge = greater(charge, other.charge);
    dipole = greater(dipole, other.dipole);
    bad_charge.join(other.bad_charge);
    bad_dipole.join(other.bad_dipole);
  }
};

/// What a pass reads of the sources: one or more vectors, in the order of the tree.
struct StrengthColumns {
  Strengths all;
  Index sources = 0;
  int vectors = 0;
  bool has_dipoles = false;
  /// On the host, one for each vector.
  const Magnitudes* magnitudes = nullptr;

  [[nodiscard]] StrengthColumns part(int first, int count = 1) const {
    const Index dipoles = has_dipoles ? 3 * sources : 0;
    return {{all.charges.part(first * sources, count * sources),
             all.dipoles.part(first * dipoles, count * dipoles)},
            sources,
            count,
            has_dipoles,
            magnitudes + first};
  }
  [[nodiscard]] Strengths of(int vector) const { return part(vector).all; }
};

/// The distance along an axis from a center, one for each vector, in units of a length.
struct Lever {
  int axis = 0;
  std::vector<Place> centers;
  double length = 1;
};

template <class Exec>
class SourceStrengths {
 public:
  [[nodiscard]] int vectors() const { return static_cast<int>(magnitudes_.size()); }
  [[nodiscard]] StrengthColumns columns() const {
    return {
        {charges_.span(), dipoles_.span()}, sources_, vectors(), has_dipoles_, magnitudes_.data()};
  }

  void gather(const Exec& exec, const ArrayRef& charges, const ArrayRef& dipoles,
              Span<const int> order);

  /// Makes the units of strength the same on all ranks, whose vectors are added together.
  void agree_on_magnitudes(const Ranks& ranks);

  /// Becomes a copy of the sources whose index in `order` is below `count`, with no strength in the
  /// others. If `scrambled`, each gets a sign of its own that is as good as random.
  void copy(const Exec& exec, const StrengthColumns& from, Span<const int> order, Index count,
            bool scrambled, int seed);

  /// Becomes some charges, each times its lever.
  void weigh(const Exec& exec, const StrengthColumns& from, const Points& points,
             const Lever& lever);

 private:
  Index sources_ = 0;
  bool has_dipoles_ = false;
  std::vector<Magnitudes> magnitudes_;
  Buffer<Exec, double> charges_{"shiftless::charges"};
  Buffer<Exec, double> dipoles_{"shiftless::dipoles"};
};

}  // namespace shiftless::detail
