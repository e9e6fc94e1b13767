#include "passes/far_field.hpp"

#include "passes/change_basis.hpp"
#include "passes/leaf_forms.hpp"
#include "passes/leaf_moments.hpp"
#include "passes/offset_products.hpp"
#include "passes/plain_sums.hpp"

namespace shiftless::detail {

template <class Exec>
void FarField<Exec>::aggregate(const Strengths& strengths, const Magnitudes& magnitudes,
                               const LevelHook& on_level) {
  magnitudes_ = magnitudes;
  make_room();
  if (strengths.dipoles.empty()) {
    with_fixed_order<Exec>(modes(), [&](auto order) {
      LeafMoments<Exec, false, decltype(order)::value>{leaves(), tree_.sources().points(),
                                                       strengths}
          .launch(exec_);
    });
  } else {
    LeafMoments<Exec, true>{leaves(), tree_.sources().points(), strengths}.launch(exec_);
  }
  const Bands bands = operators_.bands;
  for (int level = tree_.depth(); level >= bands.top; --level) {
    if (level < tree_.depth()) {
      sum_children(exec_, tree_.boxes(), boxes_of(level), in_frames_.span(), modes().size);
    }
    if (on_level) on_level(level, in_frames_.span());
    compress(level);
    if (level > bands.top && starts_band(level)) {
      ChangeBasis<Exec, Direction::moments_up>::with_frame_above(
          exec_, modes(), tree_.boxes(), boxes_of(level), bands.span, in_frames_.span());
    }
  }
}

template <class Exec>
void FarField<Exec>::interact() {
  const int stride = compressed_.stride();
  // Levels that share their operators share a launch.
  for (int first = operators_.bands.top, last = first; first <= tree_.depth(); first = ++last) {
    const auto& operators = operators_.levels[first].operators;
    while (last < tree_.depth() && operators_.levels[last + 1].operators == operators) ++last;
    if (!operators) continue;
    const Range range{boxes_of(first).begin, boxes_of(last).end};
    Interact<Exec, double>{operators->in_double().tables(),
                           tree_.boxes(),
                           tree_.partners(),
                           range,
                           compressed_.double_moments.span(),
                           compressed_.double_forms.span(),
                           stride}
        .launch(exec_);
    Interact<Exec, float>{operators->in_float().tables(),
                          tree_.boxes(),
                          tree_.partners(),
                          range,
                          compressed_.float_moments.span(),
                          compressed_.float_forms.span(),
                          stride}
        .launch(exec_);
  }
  if (operators_.images) {
    operators_.images->interact(exec_, tree_.boxes(), boxes_of(tree_.root().grid_level),
                                tree_.root(), compressed_.double_moments.span(),
                                compressed_.double_forms.span(), stride);
  }
  for (int level = operators_.bands.top; level <= tree_.depth(); ++level) {
    if (!constants(level).any()) continue;
    sum_constants(exec_, tree_.partners(), boxes_of(level), constants(level), in_frames_.span(),
                  modes().size, constants_.span());
  }
}

template <class Exec>
void FarField<Exec>::accumulate() {
  const Bands bands = operators_.bands;
  const Span<double> forms = in_frames_.span();
  fill(exec_, forms.part(0, Index{boxes_of(bands.top).end} * modes().size), 0.0);
  for (int level = bands.top; level <= tree_.depth(); ++level) {
    if (level > bands.top) {
      inherit_forms(exec_, tree_.boxes(), boxes_of(level), forms, modes().size);
      if (starts_band(level)) {
        ChangeBasis<Exec, Direction::forms_down>::with_frame_above(
            exec_, modes(), tree_.boxes(), boxes_of(level), bands.span, forms);
      }
    }
    expand(level);
    if (constants(level).any())
      add_constants(exec_, boxes_of(level), constants_.span(), forms, modes().size);
  }
}

template <class Exec>
void FarField<Exec>::evaluate(Span<Field> fields, bool gradient) {
  if (gradient) {
    with_fixed_order<Exec>(modes(), [&](auto order) {
      LeafForms<Exec, true, decltype(order)::value>{leaves(), tree_.targets().points(), fields}
          .launch(exec_);
    });
  } else {
    LeafForms<Exec, false>{leaves(), tree_.targets().points(), fields}.launch(exec_);
  }
}

template <class Exec>
void FarField<Exec>::make_room() {
  int functions = 0;
  bool in_double = operators_.images != nullptr;
  bool in_float = false;
  for (const auto& level : operators_.levels) {
    if (!level.operators) continue;
    functions = greater(functions, level.operators->basis().size());
    in_double = in_double || !level.operators->in_double().empty();
    in_float = in_float || !level.operators->in_float().empty();
  }
  const Index boxes = tree_.boxes().size();
  // Small enough for a CPU's cache, and large enough to fill a GPU.
  chunk_ =
      static_cast<int>(lesser<Index>(boxes, lesser(128 * greater(exec_.concurrency(), 2), 8192)));
  in_frames_.resize(exec_, boxes * modes().size);
  own_modes_.resize(exec_, Index{chunk_} * modes().size);
  functions_.resize(exec_, Index{chunk_} * functions);
  compressed_.resize(exec_, boxes, functions, in_double, in_float);
  constants_.resize(exec_, boxes);
}

template <class Exec>
void FarField<Exec>::compress(int level) {
  const auto& operators = operators_.levels[level].operators;
  for (int first = boxes_of(level).begin; operators && first < boxes_of(level).end;
       first += chunk_) {
    const Range range{first, lesser(first + chunk_, boxes_of(level).end)};
    ChangeBasis<Exec, Direction::moments_up>::with_own_basis(
        exec_, modes(), tree_.boxes(), range, operators_.bands.levels_below_frame(level),
        in_frames_.span(), own_modes_.span());
    operators->compress(exec_, own_modes_.span(), functions_.span(), range.size());
    compressed_.store_vectors(exec_, range, functions_.span(), operators->ranks(),
                              1 / strength_at(level));
  }
}

template <class Exec>
void FarField<Exec>::expand(int level) {
  const auto& [operators, scale] = operators_.levels[level];
  for (int first = boxes_of(level).begin; operators && first < boxes_of(level).end;
       first += chunk_) {
    const Range range{first, lesser(first + chunk_, boxes_of(level).end)};
    compressed_.load_forms(exec_, range, functions_.span(), operators->ranks(),
                           strength_at(level) * scale.factor * operators->magnitude());
    operators->expand(exec_, functions_.span(), own_modes_.span(), range.size());
    ChangeBasis<Exec, Direction::forms_down>::with_own_basis(
        exec_, modes(), tree_.boxes(), range, operators_.bands.levels_below_frame(level),
        in_frames_.span(), own_modes_.span());
  }
}

template <class Exec>
Leaves FarField<Exec>::leaves() const {
  const Root& root = tree_.root();
  return {modes(),
          operators_.bands,
          tree_.boxes(),
          {boxes_of(operators_.bands.top).begin, boxes_of(tree_.depth()).end},
          {{root.side[0], root.side[1], root.side[2]}},
          in_frames_.span()};
}

template <class Exec>
Constants FarField<Exec>::constants(int level) const {
  const KernelScale scale = operators_.levels[level].scale;
  if (!operators_.images || level != tree_.root().grid_level) return {scale.constant};
  return {0, operators_.images->constant_of_neighbours(tree_.root().length_at(level)),
          scale.factor * operators_.images->constant()};
}

template <class Exec>
void FarField<Exec>::describe(Report& report) const {
  report.order = operators_.frames ? modes().order : 0;
  report.span = operators_.frames ? operators_.bands.span : 0;
  report.interact_flops = report.interact_double_flops = 0;
  for (std::size_t level = 0; level < operators_.levels.size(); ++level) {
    const auto& operators = operators_.levels[level].operators;
    if (!operators) continue;
    const auto pairs = static_cast<double>(tree_.levels()[level].far_pairs);
    report.interact_double_flops += pairs * operators->in_double().mean_flops();
    report.interact_flops +=
        pairs * (operators->in_double().mean_flops() + operators->in_float().mean_flops());
  }
}

#define SHIFTLESS_COMPILE(Exec) template class FarField<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
