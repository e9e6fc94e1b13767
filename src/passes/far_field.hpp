// The four steps of the far field, for one charge vector.
#pragma once

#include "operators/operator_cache.hpp"
#include "passes/constants.hpp"
#include "passes/expansions.hpp"
#include "passes/leaves.hpp"
#include "passes/strengths.hpp"

namespace shiftless::detail {

/// Sees, and may add to, the vectors of a level once they are summed.
using LevelHook = std::function<void(int level, Span<double> vectors)>;

template <class Exec>
class FarField {
 public:
  FarField(const Exec& exec, const Tree<Exec>& tree) : exec_(exec), tree_(tree) {}

  void set_operators(FarOperators<Exec> operators) { operators_ = std::move(operators); }
  [[nodiscard]] bool exists() const {
    return operators_.frames && tree_.depth() >= operators_.bands.top;
  }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return operators_; }
  /// Fills in what the operators and the lists say.
  void describe(Report& report) const;

  /// Each box's vector: from its sources if it is a leaf, else the sum of its children's.
  void aggregate(const Strengths& strengths, const Magnitudes& magnitudes,
                 const LevelHook& on_level = {});
  /// Each box's own form, from the vectors of its far partners.
  void interact();
  /// Each box's whole form: its parent's plus its own.
  void accumulate();
  /// Adds each leaf's form at its targets.
  void evaluate(Span<Field> fields, bool gradient);

 private:
  void make_room();
  void compress(int level);
  void expand(int level);
  [[nodiscard]] Leaves leaves() const;
  [[nodiscard]] Constants constants(int level) const;
  [[nodiscard]] Range boxes_of(int level) const { return tree_.levels()[level].boxes; }
  [[nodiscard]] const ModeTables& modes() const { return operators_.frames->tables(); }
  [[nodiscard]] double strength_at(int level) const {
    return magnitudes_.at(tree_.root().length_at(level));
  }
  [[nodiscard]] bool starts_band(int level) const {
    return operators_.bands.levels_below_frame(level) == 0;
  }

  Exec exec_;
  const Tree<Exec>& tree_;
  FarOperators<Exec> operators_;
  Magnitudes magnitudes_;

  /// Each box's vector on the way up, and its form on the way down.
  Buffer<Exec, double> in_frames_{"shiftless::far::in_frames"};
  /// A chunk of boxes between their frames and the shared basis.
  int chunk_ = 0;
  Buffer<Exec, double> own_modes_{"shiftless::far::own_modes"};
  Buffer<Exec, double> functions_{"shiftless::far::functions"};
  Compressed<Exec> compressed_;
  Buffer<Exec, double> constants_{"shiftless::far::constants"};
};

}  // namespace shiftless::detail
