// Sums at a sample of targets, by all ranks together, that show the error of an evaluation.
#pragma once

#include "control/target_sample.hpp"
#include "geometry/geometry.hpp"
#include "quantities/corrections.hpp"
#include "sum/ewald_sum.hpp"

namespace shiftless::detail {

/// What the self-check reads of one charge vector's evaluation on this rank.
template <class Exec>
struct Evaluation {
  const Geometry<Exec>& geometry;
  /// Of the cell's split.
  double bandwidth;
  Sources sources;
  Fields results;
  /// Null without exclusions.
  const Correction* correction;
  /// Null without a mesh, and for separate targets.
  const Spectrum* spectrum;
};

/// Each call estimates a root mean square over all targets.
template <class Exec>
class SampleSums {
 public:
  SampleSums(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks, double tolerance)
      : exec_(exec),
        kernel_(kernel),
        ranks_(ranks),
        ewald_sum_(exec, kernel.traits(), ranks, tolerance) {}

  /// Against a direct sum in float, which is faster and may overstate the error. Open space only.
  void start_rough_error(const Evaluation<Exec>& sum, const Sample& sample);
  void start_error(const Evaluation<Exec>& sum, const Sample& sample);
  /// The one that was started last.
  [[nodiscard]] PerOutput result() const { return values_of(ranks_.joined(norms_.get()[0])); }

  /// The result if each source had a random sign; each `draw` gives other signs. A periodic cell
  /// adds one image, without which a lone particle would have no field at all.
  PerOutput uncancelled(const Evaluation<Exec>& sum, const Sample& sample, int draw);

 private:
  Sources own_strengths(const Evaluation<Exec>& sum, std::optional<int> draw = {});
  Fields cleared(const Evaluation<Exec>& sum, const Sample& sample);

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  const Ranks& ranks_;
  AllPairs<Exec> all_pairs_{exec_};
  EwaldSum<Exec> ewald_sum_;
  SourceStrengths<Exec> own_sources_;
  Results<Exec> sums_;
  Later<Exec, OutputNorms> norms_{"shiftless::self_check::norms"};
  Buffer<Exec, double> image_coordinates_{"shiftless::self_check::image_coordinates"};
};

}  // namespace shiftless::detail
