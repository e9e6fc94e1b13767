// What the far field's passes hand to each other: each box's moments, and each box's linear form.
#pragma once

#include "geometry/tree.hpp"
#include "operators/far_operators.hpp"
#include "passes/active_families.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::detail {

/// A column for each family. It holds in turn its boxes' moments in the shared basis, its
/// mailboxes, and its boxes' own forms.
struct FamilyColumns {
  Span<double> values;
  int size = 0;
  /// Of a box's coefficients, which are by rank and padded with zeros.
  int stride = 0;
  /// In the plane, all boxes of a family are in one half along z.
  int octants = 8;

  KOKKOS_FORCEINLINE_FUNCTION Span<double> of_family(Index family) const {
    return values.column(family, size);
  }
  KOKKOS_FORCEINLINE_FUNCTION Span<double> of_box(Index family, int octant) const {
    return of_family(family).column(octant & (octants - 1), stride);
  }
  KOKKOS_FORCEINLINE_FUNCTION Span<double> of_box(Span<const Box> boxes, int index) const {
    const Box& box = boxes[index];
    return of_box(box.parent < 0 ? 0 : boxes[box.parent].family, box.octant());
  }
};

/// What kernels need of one level's operators. Without operators, the basis is empty.
struct LevelTables {
  BasisTables basis;
  double length = 0;
  /// The kernel's unit in the operators.
  double factor = 0;
};

/// What is left of a box's moments once the interactions have used them.
struct MomentSummary {
  double charge = 0;
  /// In the shared basis, where a charge of the level's unit counts as one.
  double mean_square = 0;
};

/// Room for a chunk of families on either side of a product.
template <class Real>
struct ProductScratch {
  Span<Real> classes, ranks;
};

/// The far field of one charge vector: moments until the interactions, and forms after them.
struct Expansions {
  /// For each family, in the frame of its parent: the parent's moments, and later its whole form.
  /// A leaf's are never stored.
  Span<double> in_frames;
  /// In units of `magnitudes.at` the level's length.
  FamilyColumns compressed{};
  Magnitudes magnitudes{};
  Span<const LevelTables> levels{};
  Span<MomentSummary> summaries{};

  /// Each box's own potential from the kernel's constant part, if it has one.
  Span<double> constants{};
  /// See `ActiveFamilies::duties`.
  Span<const int> duties{};
  /// The moments in each slot of `Pieces`, if there are any.
  Span<double> of_pieces{};
  bool has_constants = false;

  /// Whether a family's moments are needed in the shared basis.
  KOKKOS_FORCEINLINE_FUNCTION bool compresses(int family) const {
    return duties.empty() || Duty::compresses(duties[family]);
  }
};

struct InteractionScratch {
  int chunk = 0;
  ProductScratch<double> in_double;
  ProductScratch<float> in_float;
};

/// Owns the memory of both.
template <class Exec>
class ExpansionMemory {
 public:
  /// After new points or new operators.
  void set_operators(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                     const FamilyRoutes* routes = nullptr);

  std::pair<Expansions, InteractionScratch> lay_out(const Exec& exec, const Tree<Exec>& tree,
                                                    const FarOperators<Exec>& operators);
  [[nodiscard]] const ActiveFamilies<Exec>& active() const { return active_; }
  /// Without their values.
  [[nodiscard]] static FamilyColumns columns_for(const FarOperators<Exec>& operators);

 private:
  ActiveFamilies<Exec> active_;
  MirroredBuffer<Exec, LevelTables> levels_{"shiftless::far::levels"};
  Buffer<Exec, double> in_frames_{"shiftless::far::in_frames"};
  Buffer<Exec, double> of_pieces_{"shiftless::far::of_pieces"};
  Buffer<Exec, double> columns_{"shiftless::far::columns"};
  Buffer<Exec, MomentSummary> summaries_{"shiftless::far::summaries"};
  Buffer<Exec, double> constants_{"shiftless::far::constants"};
  Buffer<Exec, double> double_scratch_{"shiftless::far::double_scratch"};
  Buffer<Exec, float> float_scratch_{"shiftless::far::float_scratch"};
};

}  // namespace shiftless::detail
