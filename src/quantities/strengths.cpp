#include "quantities/strengths.hpp"

#include "support/mix_bits.hpp"
#include "support/runs.hpp"

namespace shiftless::detail {

struct GatherCharges {
  ArrayRef charges, dipoles;
  Sources shape;
  Span<const int> order;
  Span<double> to;

  // The order is random, so all of a point's vectors are fetched in one visit.
  KOKKOS_INLINE_FUNCTION void operator()(Range run) const {
    look_ahead(charges, order, run);
    look_ahead(dipoles, order, run);
    Index column = 0;
    for (int vector = 0; vector < shape.vectors; ++vector) {
      const auto copy = [&](const ArrayRef& from, int axes) SHIFTLESS_INLINED {
        for (int part = 0; part < shape.monopoles(); ++part) {
          for (int axis = 0; axis < axes; ++axis)
            read_rows(from, vector, axis, part, order, run, to.column(column++, shape.count));
        }
      };
      copy(charges, 1);
      if (shape.has_dipoles) copy(dipoles, 3);
    }
  }
};

struct GatherForces {
  ArrayRef forces, stresslets, normals;
  Sources shape;
  Span<const int> order;
  Span<double> to;

  KOKKOS_INLINE_FUNCTION void operator()(Range run) const {
    look_ahead(forces, order, run);
    for (int i = run.begin; i < run.end; ++i) gather(i);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void gather(Index i) const {
    for (int vector = 0; vector < shape.vectors; ++vector) {
      const auto number = [&](int k) -> double& {
        return to[(vector * shape.width() + k) * shape.count + i];
      };
      const auto product = [&](int a, int b) {
        return stresslets(order[i], vector, a) *
               normals(order[i], normals.columns > 1 ? vector : 0, b);
      };
      for (int a = 0; a < 3; ++a) {
        number(a) = forces.present ? forces(order[i], vector, a) : 0;
        if (!shape.has_dipoles) continue;
        number(3 + a) = -2 * product(a, a);
        number(6 + a) = -product((a + 1) % 3, (a + 2) % 3) - product((a + 2) % 3, (a + 1) % 3);
      }
    }
  }
};

namespace {

template <class Exec>
void require_finite_vectors(const Exec& exec, const char* name, const ArrayRef& array) {
  for (int vector = 0; vector < array.columns && array.present; ++vector) {
    const auto body = KOKKOS_LAMBDA(Index row, FirstBad & bad) {
      for (int axis = 0; axis < 3; ++axis) bad.check(array(row, vector, axis), row, axis);
    };
    reduce<FirstBad>("shiftless::strengths::check", exec, 0, array.rows, body)
        .require_none(name, array, vector);
  }
}

template <class Exec>
void find_magnitudes(const Exec& exec, const ArrayRef& charges, int vector, const Sources& one,
                     Span<const int> order, CheckedMagnitudes& found) {
  const int monopoles = one.monopoles();
  const int width = one.width();
  const auto body = KOKKOS_LAMBDA(Range run, CheckedMagnitudes & all) {
    for (int k = 0; k < width; ++k) {
      const bool is_monopole = k < monopoles;
      double& greatest = is_monopole ? all.greatest.charge : all.greatest.dipole;
      FirstBad& bad = is_monopole ? all.bad_charge : all.bad_dipole;
      greatest = greater(
          greatest, bad.checked_greatest(run, order, is_monopole ? 0 : (k - monopoles) % 3, DBL_MAX,
                                         [&](int i) { return one.values[k * one.count + i]; }));
    }
    if (!charges.present) return;
    // The caller's rows have no images, and keep their order from one tree to the next.
    NetCharge net = all.greatest.net;
    with_entries(charges, vector, 0, 0, [&](const auto* entries) SHIFTLESS_INLINED {
      for (Index row = run.begin; row < lesser<Index>(run.end, charges.rows); ++row)
        net.add(entries[row * charges.row_stride]);
    });
    all.greatest.net = net;
  };
  start_reduce_runs_of("shiftless::strengths::magnitudes", exec, one.count, body, found);
}

}  // namespace

template <class Exec>
Span<double> SourceStrengths<Exec>::take_shape(const Exec& exec, Sources shape) {
  magnitudes_.assign(shape.vectors, {});
  if (shape.magnitudes != nullptr)
    std::copy_n(shape.magnitudes, shape.vectors, magnitudes_.begin());
  shape.magnitudes = magnitudes_.data();
  shape.values = values_.resize(exec, shape.count * shape.vectors * shape.width());
  view_ = shape;
  return values_.span();
}

template <class Exec>
void SourceStrengths<Exec>::gather(const Exec& exec, const Arguments& given, Quantity quantity,
                                   Span<const int> order) {
  const Span<double> to =
      take_shape(exec, {{}, order.size(), given.vectors(), quantity, given.has_dipoles()});
  const char* label = "shiftless::strengths::gather";
  if (given.is_flow()) {
    for_each_run_of(label, exec, order.size(),
                    GatherForces{given.forces, given.stresslets, given.normals, view_, order, to});
  } else {
    for_each_run_of(label, exec, order.size(),
                    GatherCharges{given.charges, given.dipoles, view_, order, to});
  }
}

template <class Exec>
void SourceStrengths<Exec>::check(const Exec& exec, const Arguments& given, Span<const int> order,
                                  StrengthCheck how) {
  require_finite_vectors(exec, "forces", given.forces);
  require_finite_vectors(exec, "stresslets", given.stresslets);
  require_finite_vectors(exec, "normals", given.normals);
  const ArrayRef to_add_up = how.finds_net_charge ? given.charges : ArrayRef{};
  const Span<CheckedMagnitudes> room = checked_.expect(exec, view_.vectors);
  for (int vector = 0; vector < view_.vectors; ++vector)
    find_magnitudes(exec, to_add_up, vector, view_.part(vector), order, room[vector]);
  const std::vector<CheckedMagnitudes>& all = checked_.get(how.may_guess);
  for (int vector = 0; vector < view_.vectors; ++vector) {
    const CheckedMagnitudes& found = all[vector];
    found.bad_charge.require_none("charges", given.charges, vector);
    found.bad_dipole.require_none(given.is_flow() ? "stresslets times normals" : "dipoles",
                                  given.dipoles, vector);
    magnitudes_[vector] = found.greatest;
  }
}

template <class Exec>
void SourceStrengths<Exec>::gather(const Exec& exec, const Sources& from, Span<const int> order) {
  Sources shape = from;
  shape.count = order.size();
  take_shape(exec, shape);
  gather_columns(exec, from.values, from.vectors * from.width(), order, values_);
}

template <class Exec>
void SourceStrengths<Exec>::copy(const Exec& exec, const Sources& from, Span<const int> order,
                                 Index count, std::optional<int> seed) {
  const Span<const double> in = from.values;
  const Span<double> out = take_shape(exec, from);
  const bool scrambled = seed.has_value();
  const Index first_draw = Index{seed.value_or(0)} << 32;
  for_each(
      "shiftless::self_check::copy", exec, 0, in.size(), KOKKOS_LAMBDA(Index i) {
        const Index source = i % order.size();
        const bool flipped = scrambled && mix_bits(source + first_draw) % 2 == 1;
        out[i] = order[source] >= count ? 0 : flipped ? -in[i] : in[i];
      });
}

template <class Exec>
void SourceStrengths<Exec>::weigh(const Exec& exec, const Sources& from, const Points& points,
                                  const MomentArm& arm) {
  const Span<double> all = take_shape(exec, from);
  const Place direction = arm.direction;
  const double per_length = 1 / arm.length;
  for (int vector = 0; vector < from.vectors; ++vector) {
    const Span<const double> in = from.part(vector).values;
    const Span<double> out = all.column(vector, in.size());
    const Place center = arm.centers[vector];
    for_each(
        "shiftless::virial::arms", exec, 0, points.size(), KOKKOS_LAMBDA(Index i) {
          const double factor = distance_along(direction, center, points, i) * per_length;
          for (Index at = i; at < in.size(); at += points.size()) out[at] = in[at] * factor;
        });
  }
}

template <class Exec>
void SourceStrengths<Exec>::find_net_charges(const Exec& exec, const Ranks& ranks,
                                             Span<const int> order, Index count) {
  for (int vector = 0; vector < view_.vectors; ++vector) {
    const Span<const double> charges = view_.column(0, vector);
    const auto body = KOKKOS_LAMBDA(Index i, NetCharge & net) {
      if (order[i] < count) net.add(charges[i]);
    };
    magnitudes_[vector].net = ranks.joined(
        reduce<NetCharge>("shiftless::strengths::net_charge", exec, 0, order.size(), body));
  }
}

template <class Exec>
void SourceStrengths<Exec>::split_flow(const Exec& exec, const Sources& flow, const Points& points,
                                       const Root& root) {
  const Span<double> out =
      take_shape(exec, {{}, flow.count, 4 * flow.vectors, Quantity::real, flow.has_dipoles});
  for (int sum = 0; sum < view_.vectors; ++sum) magnitudes_[sum] = flow.magnitudes[sum / 4];
  const int width = view_.width();
  for_each(
      "shiftless::strengths::split_flow", exec, 0, flow.count, KOKKOS_LAMBDA(Index i) {
        for (int vector = 0; vector < flow.vectors; ++vector) {
          for (int k = 0; k < width; ++k) {
            const auto number = [&](int sum) -> double& {
              return out[((4 * vector + sum) * width + k) * flow.count + i];
            };
            double moment = 0;
            SHIFTLESS_UNROLL
            for (int j = 0; j < 3; ++j) {
              // The charge is the force's part j, and the dipole is the stresslet's row j.
              number(j) = flow.column(k == 0 ? j : 3 + Symmetric::index_of(k - 1, j), vector)[i];
              moment += number(j) * (root.center[j].to(points.axis[j][i]) / root.side);
            }
            number(3) = moment;
          }
        }
      });
}

SHIFTLESS_COMPILE_CLASS(SourceStrengths)

}  // namespace shiftless::detail
