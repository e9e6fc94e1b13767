// The caller's charges and dipoles, checked and copied into the order of the tree.
#pragma once

#include <cfloat>
#include <vector>

#include "geometry/root.hpp"
#include "shiftless/detail/pairs/pair_job.hpp"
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
  /// The columns of each vector: see `Quantity`.
  int width = 1;

  [[nodiscard]] StrengthColumns part(int first, int count = 1) const {
    return {columns(first * width, count * width),
            sources,
            count,
            has_dipoles,
            magnitudes + first,
            width};
  }
  [[nodiscard]] Strengths of(int vector) const { return part(vector).all; }
  [[nodiscard]] Strengths column(int index) const { return columns(index, 1); }

 private:
  [[nodiscard]] Strengths columns(int first, int count) const {
    const Index dipoles = has_dipoles ? 3 * sources : 0;
    return {all.charges.part(first * sources, count * sources),
            all.dipoles.part(first * dipoles, count * dipoles)};
  }
};

/// Each part of an entry becomes a column. Parts that are not given are zero.
struct GivenStrengths {
  ArrayRef charges, dipoles;
  int width = 1;
};

/// The distance along an axis from a center, one for each vector, in units of a length.
struct MomentArm {
  int axis = 0;
  std::vector<Place> centers;
  double length = 1;
};

template <class Exec>
class SourceStrengths {
 public:
  [[nodiscard]] int vectors() const { return static_cast<int>(magnitudes_.size()); }
  [[nodiscard]] StrengthColumns columns() const {
    return {{charges_.span(), dipoles_.span()},
            sources_,
            vectors(),
            has_dipoles_,
            magnitudes_.data(),
            width_};
  }

  void gather(const Exec& exec, const GivenStrengths& given, Span<const int> order);

  /// Makes the units of strength the same on all ranks, whose vectors are added together.
  void agree_on_magnitudes(const Ranks& ranks);

  /// Becomes a copy of the sources whose index in `order` is below `count`, with no strength in the
  /// others. If `scrambled`, each gets a sign of its own that is as good as random.
  void copy(const Exec& exec, const StrengthColumns& from, Span<const int> order, Index count,
            bool scrambled, int seed);

  /// Becomes some charges, each times its arm.
  void weigh(const Exec& exec, const StrengthColumns& from, const Points& points,
             const MomentArm& arm);

  /// Becomes the three columns of each flow, and a fourth: their sum, each times the position along
  /// its axis, in sides of the root and from its center.
  void add_moment(const Exec& exec, const StrengthColumns& from, const Points& points,
                  const Root& root);

 private:
  void take_shape(const StrengthColumns& from) {
    sources_ = from.sources;
    has_dipoles_ = from.has_dipoles;
    width_ = from.width;
    magnitudes_.assign(from.magnitudes, from.magnitudes + from.vectors);
  }

  Index sources_ = 0;
  int width_ = 1;
  bool has_dipoles_ = false;
  std::vector<Magnitudes> magnitudes_;
  Buffer<Exec, double> charges_{"shiftless::charges"};
  Buffer<Exec, double> dipoles_{"shiftless::dipoles"};
};

/// Makes the strengths of a far field from those of some points.
template <class Exec>
using Derive = std::function<void(SourceStrengths<Exec>&, const StrengthColumns&, const Points&)>;

}  // namespace shiftless::detail
