// The smooth part of a split kernel, summed over all images: the sources are spread on a mesh, its
// waves are weighed, and the targets read the result.
#pragma once

#include "geometry/tree.hpp"
#include "mesh/spectrum.hpp"
#include "mesh/spread.hpp"
#include "mesh/wave_weights.hpp"
#include "support/fourier_line.hpp"

namespace shiftless::detail {

/// `Real` is that of the nodes and waves.
template <class Exec, class Real = double>
class Mesh {
 public:
  void set_sources(const Exec& exec, const Lattice& lattice, const Split& split,
                   const MeshShape& shape, const OwnSources& sources);

  /// Adds the field of the sources of all ranks, for one charge vector, and finds their spectrum if
  /// it is wanted. Collective.
  void add_field(const Exec& exec, const Ranks& ranks, const Sources& strengths,
                 const Points& targets, const Fields& fields, Spectrum* spectrum = nullptr);

  /// Public because CUDA wants that of whatever holds a lambda.
  void sort_into_bins(const Exec& exec);

 private:
  void place_patch(const Exec& exec, const Lattice& lattice);
  void set_waves(const Exec& exec, const Lattice& lattice);

  Split split_;
  MeshShape shape_;
  OwnSources sources_;
  Patch<Real> patch_;
  Bins bins_;
  Span<const Keyed> sorted_;
  WaveWeights weights_{};
  double of_net_charge_ = 0, virial_of_net_charge_ = 0;

  RadixSort<Exec> sort_;
  Buffer<Exec, Keyed> items_{"shiftless::mesh::items"};
  Buffer<Exec, Real> polynomials_{"shiftless::mesh::window"};
  Buffer<Exec, double> tables_{"shiftless::mesh::tables"};
  Buffer<Exec, Complex<Real>> roots_{"shiftless::mesh::roots"};
  Buffer<Exec, Real> nodes_{"shiftless::mesh::nodes"};
  Buffer<Exec, Real> waves_{"shiftless::mesh::waves"};
  Buffer<Exec, Symmetric> virials_{"shiftless::mesh::virials"};
  Buffer<Exec, Sketch::Share> sketches_{"shiftless::mesh::sketches"};
};

}  // namespace shiftless::detail
