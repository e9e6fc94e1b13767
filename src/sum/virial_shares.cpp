#include "sum/virial_shares.hpp"

#include "sum/virial.hpp"

namespace shiftless::detail {

struct Matrix3 {
  double rows[3][3]{};

  static Matrix3 of(const Tensor& tensor) {
    Matrix3 matrix;
    for (int i = 0; i < 9; ++i) matrix.rows[i / 3][i % 3] = tensor(i / 3, i % 3);
    return matrix;
  }

  KOKKOS_FORCEINLINE_FUNCTION Place times(const double (&x)[3]) const {
    Place product;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 9; ++i) product.along[i / 3] += rows[i / 3][i % 3] * x[i % 3];
    return product;
  }
};

/// Adds one direction's part, as the symmetric part of its product with the force's moment.
struct AddForceMoments {
  PointSets points;
  Sources sources;
  Fields plain, weighed, fields;
  Place direction, center;
  double length;
  Matrix3 projection;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const double arm = distance_along(direction, center, points.targets, i);
    const double charge = sources.values[points.source_of(static_cast<int>(i))];
    double moment[3];
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a)
      moment[a] =
          charge * (length * weighed.field(i).gradient[a] - arm * plain.field(i).gradient[a]) / 2;
    const Place projected = projection.times(moment);
    fields.virial(i).add_product(projected.along, direction.along);
    fields.virial(i).add_product(direction.along, projected.along);
  }
};

struct KeepPeriodicPart {
  Matrix3 periodic;
  Fields fields;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const Symmetric whole = fields.virial(i);
    Symmetric part;
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a)
      part.add_product(periodic.times({whole(0, a), whole(1, a), whole(2, a)}).along,
                       periodic.rows[a]);
    fields.virial(i) = part;
  }
};

struct FinishShares {
  Fields of_exclusions, fields;
  Span<const int> order;
  double limit;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, FirstBad& bad) const {
    Symmetric& share = fields.virial(i);
    if (of_exclusions.targets > 0) share.join(of_exclusions.virial(order[i]));
    SHIFTLESS_UNROLL
    for (int k = 0; k < 6; ++k) bad.check(share.parts[k] /= 2, order[i], 0, limit);
  }
};

template <class Exec>
void VirialShares<Exec>::operator()(const Geometry<Exec>& geometry, const Sources& sources,
                                    const Corrections& corrections, const SumWithArm& sum_all,
                                    const SumWithArm& sum_far, const Fields& fields, double limit) {
  if (sum_far) add_by_arms(geometry, sources, sum_far, false, fields);
  if (geometry.lattice().periodic_axes < 3) {
    const Matrix3 periodic = Matrix3::of(Tensor::identity() - onto_open_axes(geometry.lattice()));
    for (int v = 0; v < sources.vectors; ++v)
      for_each("shiftless::virial::periodic_part", exec_, 0, fields.targets,
               KeepPeriodicPart{periodic, fields.part(v)});
    add_by_arms(geometry, sources, sum_all, true, fields);
  }
  for (int v = 0; v < sources.vectors; ++v) {
    const FinishShares finish{corrections.empty() ? Fields{} : corrections[v].fields,
                              fields.part(v), geometry.tree().targets().order(), limit};
    if (reduce<FirstBad>("shiftless::virial::shares", exec_, 0, fields.targets, finish).place !=
        FirstBad::nowhere)
      refuse<std::overflow_error>("a share of the virial is no finite ",
                                  limit < DBL_MAX ? "float" : "double");
  }
}

template <class Exec>
void VirialShares<Exec>::add_by_arms(const Geometry<Exec>& geometry, const Sources& sources,
                                     const SumWithArm& sum, bool along_open_axes,
                                     const Fields& fields) {
  const Lattice& lattice = geometry.lattice();
  const Bounds bounds = geometry.in_cell() ? lattice.bounds_within(geometry.layout().side())
                                           : geometry.layout().points.bounds;
  if (bounds.empty()) return;
  Place center;
  double length = DBL_MIN;
  for (int axis = 0; axis < 3; ++axis) {
    center.along[axis] = bounds.low[axis] / 2 + bounds.high[axis] / 2;
    length = std::hypot(length, bounds.high[axis] - bounds.low[axis]);
  }
  // An open axis gives a column of the tensor, and with it the periodic part of a row.
  const Tensor one = Tensor::identity();
  const Matrix3 projection = Matrix3::of(along_open_axes ? 2 * one - onto_open_axes(lattice) : one);

  Fields plain = sum(nullptr);
  for_each("shiftless::virial::keep", exec_, 0, plain.values.size(),
           CopyValues<double>{plain.values, plain_.resize(exec_, plain.values.size())});
  plain.values = plain_.span();
  for (int axis = along_open_axes ? lattice.periodic_axes : 0; axis < fields.parts.dimension;
       ++axis) {
    const MomentArm arm{open_axis(along_open_axes ? lattice : Lattice{}, axis),
                        std::vector<Place>(sources.vectors, center), length};
    const Fields weighed = sum(&arm);
    for (int v = 0; v < sources.vectors; ++v) {
      for_each("shiftless::virial::arms", exec_, 0, fields.targets,
               AddForceMoments{geometry.points(), sources.part(v), plain.part(v), weighed.part(v),
                               fields.part(v), arm.direction, center, length, projection});
    }
  }
}

SHIFTLESS_COMPILE_CLASS(VirialShares)

}  // namespace shiftless::detail
