// The compiled library, as the public templates see it. It needs no Kokkos, so bindings use it too.
#pragma once

#include <exception>
#include <memory>
#include <vector>

#include "shiftless/cell.hpp"
#include "shiftless/detail/control/method.hpp"
#include "shiftless/detail/solver/given_exclusions.hpp"
#include "shiftless/detail/solver/given_indices.hpp"
#include "shiftless/options.hpp"
#include "shiftless/report.hpp"

namespace shiftless::detail {

template <class Exec>
class AnyKernel;

/// A target and a source.
using IndexPair = std::array<std::int64_t, 2>;

class Summation {
 public:
  virtual ~Summation() = default;
  /// Absent targets are the sources.
  virtual void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) = 0;
  virtual void evaluate(const Arguments& arguments) = 0;
  [[nodiscard]] virtual const Report& report() const = 0;
};

class Solver : public Summation {
 public:
  virtual void prepare() = 0;
  virtual void set_softening(const ArrayRef& lengths) = 0;
  virtual void set_target_softening(const ArrayRef& lengths) = 0;
  virtual void set_active(const GivenIndices& indices) = 0;
  virtual void set_exclusions(const GivenExclusions& given) = 0;
  virtual std::vector<IndexPair> pairs_within(double radius) = 0;
  /// The targets and the sources of this rank on the host, three numbers each. In a cell they may
  /// have been wrapped.
  virtual std::array<std::vector<double>, 2> copy_points() = 0;
  [[nodiscard]] virtual double energy(int vector) const = 0;
  [[nodiscard]] virtual std::array<std::array<double, 3>, 3> virial(int vector) const = 0;
  /// In place of a collective call that a binding could not make: all ranks throw the error.
  virtual void fail(const std::exception_ptr& error) = 0;
};

template <class Exec>
std::unique_ptr<Solver> make_solver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                                    const Options& options, Method method);

}  // namespace shiftless::detail
