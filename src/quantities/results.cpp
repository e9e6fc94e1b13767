#include "quantities/results.hpp"

#include "support/runs.hpp"

namespace shiftless::detail {

/// From the records of each vector to the caller's arrays.
struct ScatterResults {
  ArrayRef scalar, vector, tensor, shares;
  Fields fields;
  Span<const int> order;
  int vectors;

  KOKKOS_INLINE_FUNCTION void operator()(Range run) const {
    look_ahead(scalar, order, run);
    look_ahead(vector, order, run);
    look_ahead(tensor, order, run);
    for (int v = 0; v < vectors; ++v) {
      for (int part = 0; part < scalar.parts && scalar.present; ++part)
        write(scalar, v, 0, part, Field::size * part, run);
      for (int part = 0; part < vector.parts && vector.present; ++part) {
        for (int axis = 0; axis < vector.axes; ++axis)
          write(vector, v, axis, part, Field::size * part + 1 + axis, run);
      }
      write_tensor(tensor, v, Field::size, run);
      write_tensor(shares, v, fields.parts.results(), run);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void write_tensor(const ArrayRef& to, int v, int first,
                                                Range run) const {
    for (int a = 0; a < to.axes && to.present; ++a) {
      for (int b = 0; b < to.axes; ++b) write(to, v, a, b, first + Symmetric::index_of(a, b), run);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void write(const ArrayRef& to, int v, int axis, int part, int number,
                                         Range run) const {
    const Index stride = to.row_stride;
    with_entries(to, v, axis, part, [&](auto* entries) SHIFTLESS_INLINED {
      using Entry = std::remove_pointer_t<decltype(entries)>;
      for (int i = run.begin; i < run.end; ++i) {
        if (order[i] >= 0)
          entries[order[i] * stride] = static_cast<Entry>(opaque(fields.number(i, v, number)));
      }
    });
  }
};

template <class Exec>
void gather_fields(const Exec& exec, const Fields& from, Span<const int> order, const Fields& to,
                   int numbers) {
  for_each_run_of(
      "shiftless::gather_fields", exec, order.size(), KOKKOS_LAMBDA(Range run) {
        for (int i = run.begin; i < run.end; ++i) to.field(i).add(from.field(order[i]));
        for (int k = Field::size; k < numbers; ++k) {
          for (int i = run.begin; i < run.end; ++i)
            to.number(i, 0, k) += from.number(order[i], 0, k);
        }
      });
}

template <class Exec>
void scatter_fields(const Exec& exec, const Fields& from, Span<const int> order, const Fields& to) {
  for_each(
      "shiftless::scatter_fields", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
        for (int k = 0; k < to.stride; ++k) to.number(order[i], 0, k) = from.number(i, 0, k);
      });
}

template <class Exec>
void Results<Exec>::summarise(const Exec& exec, const Arguments& arguments, Span<const int> order,
                              const Sources& sources, const PointSets& points) {
  PerOutput limits;
  for (int i = 0; i < max_outputs; ++i)
    limits[i] = arguments.outputs()[i].is_float ? FLT_MAX : DBL_MAX;
  const bool has_energy = points.targets_are_sources && sources.quantity == Quantity::real;
  const Span<ResultSummary> summaries = summaries_.expect(exec, vectors());
  is_summarised_ = true;
  for (int vector = 0; vector < vectors(); ++vector) {
    const Fields fields = view_.part(vector);
    const Sources own = sources.part(vector);
    const auto body = KOKKOS_LAMBDA(Range run, ResultSummary & all) {
      fields.parts.for_each_number([&](int k, int output, double) SHIFTLESS_INLINED {
        const double greatest = all.bad[output].checked_greatest(
            run, order, 0, limits[output], [&](int i) { return fields.number(i, 0, k); });
        all.greatest[output] = greater(all.greatest[output], greatest);
      });
      // Each number of a source meets the one in the same place of its field.
      for (int k = 0; k < (!has_energy ? 0 : own.has_dipoles ? 4 : 1); ++k) {
        double energy = 0;
        for (int i = run.begin; i < run.end; ++i)
          energy += own.values[k * own.count + points.original_of(i)] * fields.number(i, 0, k) / 2;
        all.energy += energy;
      }
    };
    start_reduce_runs_of("shiftless::summarise_results", exec, fields.targets, body,
                         summaries[vector]);
  }
}

template <class Exec>
void Results<Exec>::join_summaries(const Ranks& ranks) {
  const Span<ResultSummary> own = summaries_.get();
  joined_.assign(own.data(), own.data() + own.size());
  for (ResultSummary& summary : joined_) ranks.join_later(summary);
  ranks.settle();
  for (int vector = 0; vector < vectors(); ++vector)
    own[vector].greatest = joined_[vector].greatest;
}

template <class Exec>
bool Results<Exec>::overflows(const Outputs& wanted) const {
  return std::any_of(joined_.begin(), joined_.end(), [&](const ResultSummary& summary) {
    return Outputs::each(
               [&](int i) { return wanted[i] && summary.bad[i].place != FirstBad::nowhere; })
        .greatest();
  });
}

template <class Exec>
void Results<Exec>::require_in_range(const Arguments& arguments) const {
  for (int vector = 0; vector < vectors() && is_summarised_; ++vector) {
    const ResultSummary& summary = summaries_.get()[vector];
    for (int i = 0; i < max_outputs; ++i) {
      const ArrayRef output = arguments.outputs()[i];
      const FirstBad& bad = summary.bad[i];
      if (!output.present || bad.place == FirstBad::nowhere) continue;
      refuse<std::overflow_error>("the ", name_of_output(view_.parts.quantity, i), " at target ",
                                  bad.place / 3, " is ", bad.value, ", which is no finite ",
                                  output.is_float ? "float" : "double");
    }
  }
}

template <class Exec>
void Results<Exec>::scatter(const Exec& exec, const Arguments& arguments,
                            Span<const int> order) const {
  const auto [scalar, vector, tensor] = arguments.outputs();
  for_each_run_of(
      "shiftless::scatter_results", exec, order.size(),
      ScatterResults{scalar, vector, tensor, arguments.virial_shares, view_, order, vectors()});
}

SHIFTLESS_COMPILE_CLASS(Results)
SHIFTLESS_COMPILE_FUNCTION(gather_fields)
SHIFTLESS_COMPILE_FUNCTION(scatter_fields)

}  // namespace shiftless::detail
