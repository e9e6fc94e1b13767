// The smooth part of a split kernel, summed over all images: the sources are spread on a mesh, its
// waves are weighed, and the targets read the result.
#pragma once

#include "geometry/tree.hpp"
#include "mesh/error_jump.hpp"
#include "mesh/spread.hpp"
#include "mesh/transform.hpp"

namespace shiftless::detail {

/// `Real` is that of the nodes and waves.
template <class Exec, class Real = double>
class Mesh {
 public:
  Mesh(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Several ranks need `Geometry::territories`.
  void set_sources(const Lattice& lattice, const Split& split, const MeshShape& shape,
                   const OwnSources& sources, const std::vector<Bounds>& territories = {});

  /// Spreads one charge vector, and sends it on its way to the waves. Collective.
  void start(const Sources& strengths);

  /// Adds the field of that vector on all ranks, which has this net charge. Finds
  /// this rank's share of the virial and starts on that of the spectrum, if they are wanted.
  /// Collective.
  void add_field(const Sources& strengths, double charge, const PointSets& points,
                 const Fields& fields, bool with_spectrum = false);
  /// Of the last vector that it was wanted for.
  [[nodiscard]] Spectrum spectrum() const;

  /// Public because CUDA wants that of whatever holds a lambda.
  void sort_into_bins();

 private:
  /// Returns those of all ranks.
  std::vector<Brick> place_patch(const Lattice& lattice, const std::vector<Bounds>& territories);
  /// Given how many values the patch has.
  void choose_bins(Index size);
  void spread(const Sources& strengths);
  void interpolate(const Points& targets, double factor, double constant, const Fields& fields);
  FixedPointSums room_for_sums(bool with_dipoles);

  Exec exec_;
  const Ranks& ranks_;
  Split split_;
  MeshShape shape_;
  OwnSources sources_;
  Patch<Real> patch_;
  Bins bins_;
  Span<const Keyed> sorted_;
  /// The build and the count of those sources, if they are all in one bin.
  std::pair<Index, Index> selected_;
  WaveWeights weights_{};
  double of_net_charge_ = 0, virial_of_net_charge_ = 0;

  /// Of the nodes' values, when the last spectrum was started.
  double unit_of_nodes_ = 0;
  Later<Exec, Sketch> sketch_{"shiftless::mesh::sketch"};
  Later<Exec, SquaredSlopes> slopes_{"shiftless::mesh::gradient"};

  Transform<Exec, Real> transform_{exec_, ranks_};
  RadixSort<Exec> sort_;
  Results<Exec> strained_;
  Buffer<Exec, Keyed> items_{"shiftless::mesh::items"};
  Buffer<Exec, Real> polynomials_{"shiftless::mesh::window"};
  MirroredBuffer<Exec, double> tables_{"shiftless::mesh::tables"};
  Buffer<Exec, Real> nodes_{"shiftless::mesh::nodes"};
  Buffer<Exec, AtomicWord> words_{"shiftless::mesh::fixed_point"};
};

}  // namespace shiftless::detail
