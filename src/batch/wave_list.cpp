#include "batch/wave_list.hpp"

#include "mesh/wave_weights.hpp"

namespace shiftless::detail {

double count_waves(const Lattice& lattice, const Split& split) {
  if (!split.has_waves()) return 0;
  const auto shape = MeshShape::of(lattice, split);
  if (!shape) return HUGE_VAL;
  // Half of the ball in a box.
  double count = M_PI / 12;
  for (const MeshShape::Axis& axis : shape->axes) count *= 2 * axis.waves + 1;
  return count;
}

WaveList list_waves(const Lattice& lattice, const Split& split) {
  if (!split.has_waves()) return {};
  const MeshShape shape = MeshShape::required(lattice, split);
  const WaveTables tables(lattice, split, shape, std::nullopt);
  const WaveWeights weights =
      tables.weights({tables.values().data(), static_cast<Index>(tables.values().size())});
  WaveList list{{{{}, 1, {tables.of_net_charge()}}},
                {weights.steps[0][0], weights.steps[0][1], weights.steps[0][2]},
                tables.virial_of_net_charge() - tables.of_net_charge() / 2};
  const auto& [along_x, along_y, along_z] = shape.axes;
  for (int z = 0; z <= along_z.waves; ++z) {
    for (int y = z == 0 ? 0 : -along_y.waves; y <= along_y.waves; ++y) {
      bool continues = z == 0 && y == 0;
      for (int x = continues ? 1 : -along_x.waves; x <= along_x.waves; ++x) {
        const auto [k, weight, slope] = weights.at<Pack<double, 1>>(
            x < 0 ? x + along_x.nodes : x, y < 0 ? y + along_y.nodes : y, z);
        continues = continues && list.runs.back().count < WaveRun::most;
        if (weight[0] == 0 && slope[0] == 0) {
          continues = false;
          continue;
        }
        if (!std::exchange(continues, true)) list.runs.push_back({{k[0][0], k[1][0], k[2][0]}});
        WaveRun& run = list.runs.back();
        run.weights[run.count] = 2 * weight[0];
        run.slopes[run.count++] = 2 * slope[0];
      }
    }
  }
  return list;
}

}  // namespace shiftless::detail
