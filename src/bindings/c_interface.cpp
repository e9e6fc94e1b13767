#include <array>
#include <cstdio>
#include <new>
#include <optional>
#include <thread>

#include "host/device.hpp"
#include "host/plan_on_ranks.hpp"
#include "shiftless/shiftless.h"
#include "support/errors.hpp"

using shiftless::detail::Arguments;
using shiftless::detail::refuse;
using shiftless::host::ArrayRef;
using shiftless::host::KernelChoice;

struct shiftless_plan {  // NOLINT(readability-identifier-naming)
  shiftless::host::HostPlan plan;
  int dimension;
  /// Of a strength or a result.
  int parts;
  std::int64_t sources = 0, targets = 0, active = SHIFTLESS_ALL;
  void* stream = nullptr;
  std::vector<shiftless::detail::IndexPair> pairs{};
};

namespace {

/// A C program has nowhere to keep Kokkos's lifetime, so it is kept here.
struct Lifetime {
  shiftless::host::Runtime* runtime = nullptr;
  std::optional<std::thread::id> thread;
  int plans = 0;
} lifetime;

thread_local std::array<char, 1024> last_error{};

template <class Work>
shiftless_status guarded(const Work& work) noexcept {
  const auto fail = [](shiftless_status status, const char* message) {
    std::snprintf(last_error.data(), last_error.size(), "%s", message);
    return status;
  };
  try {
    work();
    return SHIFTLESS_SUCCESS;
  } catch (const std::invalid_argument& error) {
    return fail(SHIFTLESS_INVALID_ARGUMENT, error.what());
  } catch (const std::length_error& error) {
    return fail(SHIFTLESS_OUT_OF_MEMORY, error.what());
  } catch (const std::logic_error& error) {
    return fail(SHIFTLESS_OUT_OF_ORDER, error.what());
  } catch (const std::bad_alloc&) {
    return fail(SHIFTLESS_OUT_OF_MEMORY, "shiftless: out of memory");
  } catch (const std::exception& error) {
    return fail(
        shiftless::detail::is_lack_of_memory(error) ? SHIFTLESS_OUT_OF_MEMORY : SHIFTLESS_FAILURE,
        error.what());
  } catch (...) {
    return fail(SHIFTLESS_FAILURE, "shiftless: an unknown error");
  }
}

void require_running() {
  if (lifetime.runtime == nullptr)
    refuse<std::logic_error>(
        "this call must come between shiftless_initialize and shiftless_finalize");
  if (lifetime.thread != std::this_thread::get_id())
    refuse<std::logic_error>(
        "this call must come from the thread that called shiftless_initialize");
}

template <class T>
T& given(T* pointer, const char* name) {
  require_running();
  if (pointer == nullptr) refuse(name, " is null");
  return *pointer;
}

/// For the calls that all ranks make: what one refuses here must not leave the others waiting.
template <class Work>
shiftless_status collective(shiftless_plan* plan, const Work& work) noexcept {
  return guarded([&] {
    shiftless::detail::Solver& solver = *given(plan, "plan").plan;
    try {
      if (plan->stream != nullptr) shiftless::host::wait_for_stream(plan->stream);
      work(*plan);
    } catch (...) {
      solver.fail(std::current_exception());
    }
  });
}

template <class Make>
shiftless_status create(shiftless_plan** plan, const KernelChoice& choice, double tolerance,
                        int precision, const Make& make) {
  return guarded([&] {
    shiftless::Options options{tolerance};
    options.precision = static_cast<shiftless::Precision>(precision);
    given(plan, "plan") = nullptr;
    shiftless::host::HostPlan solver = make(options);
    const bool is_complex = choice.listed().quantity == shiftless::detail::Quantity::complex;
    *plan = new shiftless_plan{std::move(solver), choice.dimension, is_complex ? 2 : 1};
    ++lifetime.plans;
  });
}

shiftless::Cell cell_of(const double* periods, int dimension) {
  std::array<double, 3> lengths{};
  for (int axis = 0; axis < dimension && periods != nullptr; ++axis) lengths[axis] = periods[axis];
  return shiftless::Cell::orthorhombic(lengths,
                                       {lengths[0] != 0, lengths[1] != 0, lengths[2] != 0});
}

shiftless::Cell cell_of(const double* vectors, const int* periodic, int dimension) {
  if (vectors == nullptr) refuse("vectors is null");
  std::array<std::array<double, 3>, 3> rows{};
  std::array<bool, 3> flags{};
  for (int i = 0; i < dimension; ++i) {
    for (int axis = 0; axis < dimension; ++axis) rows[i][axis] = vectors[i * dimension + axis];
    flags[i] = periodic == nullptr || periodic[i] != 0;
  }
  return shiftless::Cell::triclinic(rows, flags);
}

void set_points(shiftless_plan& plan, std::int64_t source_count, const double* sources,
                std::int64_t target_count, const double* targets, const shiftless::Cell& cell) {
  if (source_count < 0 || target_count < 0)
    refuse(source_count < 0 ? "source_count" : "target_count", " is negative");
  const bool has_targets = targets != nullptr || target_count > 0;
  plan.plan->set_points(
      ArrayRef::by_rows(sources, source_count, plan.dimension),
      has_targets ? ArrayRef::by_rows(targets, target_count, plan.dimension) : ArrayRef{}, cell);
  plan.sources = source_count;
  plan.targets = has_targets ? target_count : source_count;
}

/// The arrays of one evaluation.
class Arrays {
 public:
  Arrays(const shiftless_plan& plan, int vectors) : plan_(plan), vectors_(vectors) {
    if (vectors < 1) refuse("vectors is ", vectors, ", but must be at least 1");
  }

  [[nodiscard]] ArrayRef at_sources(const double* data, int axes) const {
    return array(data, plan_.sources, axes, plan_.parts);
  }
  [[nodiscard]] ArrayRef at_targets(const double* data, int axes, int parts) const {
    return array(data, plan_.active == SHIFTLESS_ALL ? plan_.targets : plan_.active, axes, parts);
  }

 private:
  [[nodiscard]] ArrayRef array(const double* data, std::int64_t rows, int axes, int parts) const {
    ArrayRef array = ArrayRef::by_rows(data, rows, axes, vectors_).with_parts(parts);
    array.present = data != nullptr;
    return array;
  }

  const shiftless_plan& plan_;
  int vectors_;
};

shiftless_status evaluate(shiftless_plan* plan, int vectors, const double* charges,
                          const double* dipoles, double* potential, double* gradient,
                          double* hessian, bool with_virial, double* shares = nullptr) {
  return collective(plan, [&](const shiftless_plan& own) {
    const Arrays arrays(own, vectors);
    const int dimension = plan->dimension;
    Arguments arguments{arrays.at_sources(charges, 1),
                        arrays.at_sources(dipoles, dimension),
                        arrays.at_targets(potential, 1, plan->parts),
                        arrays.at_targets(gradient, dimension, plan->parts),
                        arrays.at_targets(hessian, dimension, dimension),
                        with_virial};
    arguments.virial_shares = arrays.at_targets(shares, dimension, dimension);
    // Without dipoles, null charges are not absent but wrong, unless there are no sources.
    arguments.charges.present = charges != nullptr || dipoles == nullptr;
    plan->plan->evaluate(arguments);
  });
}

}  // namespace

shiftless_status shiftless_initialize() {
  return guarded([] {
    if (lifetime.thread) refuse<std::logic_error>("shiftless_initialize can be called only once");
    lifetime = {new shiftless::host::Runtime, std::this_thread::get_id()};
  });
}

shiftless_status shiftless_finalize() {
  return guarded([] {
    require_running();
    if (lifetime.plans > 0)
      refuse<std::logic_error>(lifetime.plans, " plans must be destroyed first");
    delete lifetime.runtime;
    lifetime.runtime = nullptr;
  });
}

const char* shiftless_last_error() { return last_error.data(); }

shiftless_status shiftless_find_kernel(const char* name, int* kernel) {
  return guarded([&] {
    const auto* found = shiftless::host::find_kernel(&given(name, "name"));
    if (found == nullptr) refuse("there is no kernel named '", name, "'");
    given(kernel, "kernel") = found->number;
  });
}

shiftless_status shiftless_create(shiftless_plan** plan, int dimension, int kernel,
                                  double parameter, double tolerance) {
  return shiftless_create_with_precision(plan, dimension, kernel, parameter, tolerance,
                                         SHIFTLESS_MIXED);
}

shiftless_status shiftless_create_with_precision(shiftless_plan** plan, int dimension, int kernel,
                                                 double parameter, double tolerance,
                                                 int precision) {
  const KernelChoice choice{kernel, parameter, dimension};
  return create(plan, choice, tolerance, precision,
                [&](const shiftless::Options& options) { return host_plan(choice, options); });
}

shiftless_status shiftless_create_distributed(shiftless_plan** plan, int communicator,
                                              int dimension, int kernel, double parameter,
                                              double tolerance, int precision) {
  const KernelChoice choice{kernel, parameter, dimension};
  return create(plan, choice, tolerance, precision, [&](const shiftless::Options& options) {
    return shiftless::host::plan_on_ranks(
        communicator, [&] { return choice; }, options);
  });
}

shiftless_status shiftless_destroy(shiftless_plan* plan) {
  return guarded([&] {
    if (plan == nullptr) return;
    require_running();
    delete plan;
    --lifetime.plans;
  });
}

shiftless_status shiftless_prepare(shiftless_plan* plan) {
  return guarded([&] { given(plan, "plan").plan->prepare(); });
}

shiftless_status shiftless_set_stream(shiftless_plan* plan, void* stream) {
  return guarded([&] {
    shiftless_plan& own = given(plan, "plan");
    if (stream != nullptr) shiftless::host::wait_for_stream(stream);
    own.stream = stream;
  });
}

shiftless_status shiftless_set_points(shiftless_plan* plan, int64_t source_count,
                                      const double* sources, int64_t target_count,
                                      const double* targets, const double* periods) {
  return collective(plan, [&](shiftless_plan& own) {
    set_points(own, source_count, sources, target_count, targets, cell_of(periods, own.dimension));
  });
}

shiftless_status shiftless_set_points_triclinic(shiftless_plan* plan, int64_t source_count,
                                                const double* sources, int64_t target_count,
                                                const double* targets, const double* vectors,
                                                const int* periodic) {
  return collective(plan, [&](shiftless_plan& own) {
    set_points(own, source_count, sources, target_count, targets,
               cell_of(vectors, periodic, own.dimension));
  });
}

shiftless_status shiftless_set_softening(shiftless_plan* plan, int64_t count,
                                         const double* lengths) {
  return collective(plan, [&](shiftless_plan& own) {
    own.plan->set_softening(ArrayRef::by_rows(lengths, count));
  });
}

shiftless_status shiftless_set_target_softening(shiftless_plan* plan, int64_t count,
                                                const double* lengths) {
  return collective(plan, [&](shiftless_plan& own) {
    const bool is_given = lengths != nullptr || count != 0;
    own.plan->set_target_softening(is_given ? ArrayRef::by_rows(lengths, count) : ArrayRef{});
  });
}

shiftless_status shiftless_set_active(shiftless_plan* plan, int64_t count, const int64_t* indices) {
  return collective(plan, [&](shiftless_plan& own) {
    using shiftless::detail::GivenIndices;
    own.plan->set_active(count == SHIFTLESS_ALL ? GivenIndices{}
                                                : GivenIndices{true, indices, true, count});
    own.active = count;
  });
}

shiftless_status shiftless_set_exclusions(shiftless_plan* plan, int64_t count, const int64_t* pairs,
                                          const double* scales) {
  return collective(plan, [&](shiftless_plan& own) {
    shiftless::detail::GivenExclusions exclusions{pairs, true, count};
    if (scales != nullptr) exclusions.scales = ArrayRef::by_rows(scales, count);
    own.plan->set_exclusions(exclusions);
  });
}

shiftless_status shiftless_pairs_within(shiftless_plan* plan, double radius, int64_t* count,
                                        const int64_t** pairs) {
  return collective(plan, [&](shiftless_plan& own) {
    int64_t& found = given(count, "count");
    const int64_t*& first = given(pairs, "pairs");
    own.pairs = own.plan->pairs_within(radius);
    found = static_cast<int64_t>(own.pairs.size());
    first = reinterpret_cast<const int64_t*>(own.pairs.data());
  });
}

shiftless_status shiftless_evaluate(shiftless_plan* plan, int vectors, const double* charges,
                                    const double* dipoles, double* potential, double* gradient) {
  return evaluate(plan, vectors, charges, dipoles, potential, gradient, nullptr, false);
}

shiftless_status shiftless_evaluate_with_virial(shiftless_plan* plan, int vectors,
                                                const double* charges, const double* dipoles,
                                                double* potential, double* gradient) {
  return evaluate(plan, vectors, charges, dipoles, potential, gradient, nullptr, true);
}

shiftless_status shiftless_evaluate_with_hessian(shiftless_plan* plan, int vectors,
                                                 const double* charges, const double* dipoles,
                                                 double* potential, double* gradient,
                                                 double* hessian) {
  return evaluate(plan, vectors, charges, dipoles, potential, gradient, hessian, false);
}

shiftless_status shiftless_evaluate_with_hessian_and_virial(shiftless_plan* plan, int vectors,
                                                            const double* charges,
                                                            const double* dipoles,
                                                            double* potential, double* gradient,
                                                            double* hessian) {
  return evaluate(plan, vectors, charges, dipoles, potential, gradient, hessian, true);
}

shiftless_status shiftless_evaluate_with_virial_shares(shiftless_plan* plan, int vectors,
                                                       const double* charges, double* potential,
                                                       double* gradient, double* shares) {
  return evaluate(plan, vectors, charges, nullptr, potential, gradient, nullptr, true, shares);
}

shiftless_status shiftless_evaluate_flow(shiftless_plan* plan, int vectors, const double* forces,
                                         const double* stresslets, const double* normals,
                                         double* velocity, double* pressure) {
  return collective(plan, [&](const shiftless_plan& own) {
    const Arrays arrays(own, vectors);
    Arguments arguments;
    arguments.forces = arrays.at_sources(forces, 3);
    arguments.forces.present = forces != nullptr || stresslets == nullptr;
    arguments.stresslets = arrays.at_sources(stresslets, 3);
    arguments.normals = arrays.at_sources(normals, 3);
    arguments.pressure = arrays.at_targets(pressure, 1, 1);
    arguments.velocity = arrays.at_targets(velocity, 3, 1);
    plan->plan->evaluate(arguments);
  });
}

shiftless_status shiftless_energy(const shiftless_plan* plan, int vector, double* energy) {
  return guarded([&] { given(energy, "energy") = given(plan, "plan").plan->energy(vector); });
}

shiftless_status shiftless_virial(const shiftless_plan* plan, int vector, double* virial) {
  return guarded([&] {
    const auto rows = given(plan, "plan").plan->virial(vector);
    const int dimension = plan->dimension;
    given(virial, "virial");
    for (int i = 0; i < dimension * dimension; ++i) virial[i] = rows[i / dimension][i % dimension];
  });
}

extern "C" int shiftless_detail_needs_parameter(int kernel) {
  for (const auto& listed : shiftless::host::built_in_kernels()) {
    if (listed.number == kernel) return *listed.parameter != 0 && !listed.softened ? 1 : 0;
  }
  return 0;
}

extern "C" int shiftless_detail_parts(const shiftless_plan* plan) { return plan->parts; }

/// Lets the Fortran module report what only it can see, such as the shape of an array.
extern "C" shiftless_status shiftless_detail_refuse(const char* message) {
  return guarded([&] { refuse(message); });
}

/// In place of shiftless_create_distributed: tells the other ranks of the latest such refusal.
extern "C" shiftless_status shiftless_detail_refuse_to_create(int communicator) {
  return guarded([&] {
    require_running();
    shiftless::host::plan_on_ranks(
        communicator, []() -> KernelChoice { throw std::invalid_argument(last_error.data()); }, {});
  });
}

/// The same in place of a plan's call.
extern "C" shiftless_status shiftless_detail_share_refusal(shiftless_plan* plan) {
  if (plan == nullptr) return SHIFTLESS_INVALID_ARGUMENT;
  return collective(plan, [](shiftless_plan&) { throw std::invalid_argument(last_error.data()); });
}
