// Sums small structures, all in the same three launches.
#pragma once

#include "batch/own_outputs.hpp"
#include "batch/small_structures.hpp"
#include "batch/structure_sums.hpp"
#include "batch/structures.hpp"
#include "mesh/short_range.hpp"
#include "sum/virial.hpp"
#include "support/recently_used.hpp"

namespace shiftless::detail {

struct ChosenStructure {
  int index;
  Split split;
  std::shared_ptr<const WaveList> waves{};
};

template <class Exec>
class SmallSums {
 public:
  SmallSums(const Exec& exec, const KernelTraits& kernel) : exec_(exec), kernel_(kernel) {}

  void list_waves_of(const Structures<Exec>& structures,
                     std::vector<ChosenStructure>& chosen) const;

  /// Returns the sums of each chosen structure's vectors. They must have their waves.
  std::vector<StructureSums> operator()(const Structures<Exec>& structures,
                                        const std::vector<ChosenStructure>& chosen,
                                        const Arguments& arguments, const OwnOutputs& outputs);

  void start_points() { pair_kernels_.end_round(); }

 private:
  SmallStructure describe(const PlacedStructure& structure, const ChosenStructure& chosen,
                          Range runs);
  template <bool dipoles>
  void launch(const SmallStructures& all, const OwnOutputs& outputs, int vectors);

  Exec exec_;
  KernelTraits kernel_;
  /// By range and bandwidth, and by whether it is whole.
  RecentlyUsed<std::tuple<double, double, bool>, ShortRangeKernel<Exec>> pair_kernels_;
  Buffer<Exec, SmallStructure> structures_{"shiftless::batch::small"};
  Buffer<Exec, WaveRun> runs_{"shiftless::batch::waves"};
  Buffer<Exec, ComplexOf<double>> amplitudes_{"shiftless::batch::amplitudes"};
  Buffer<Exec, Share> of_points_{"shiftless::batch::shares_of_points"},
      of_waves_{"shiftless::batch::shares_of_waves"};
  Buffer<Exec, StructureSums> sums_{"shiftless::batch::sums"};
};

}  // namespace shiftless::detail
