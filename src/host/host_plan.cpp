#include "host/host_plan.hpp"

#include <map>

#include <array>
#include <string>

#include "host/device.hpp"
#include "host/erase_choice.hpp"
#include "support/buffer.hpp"

namespace shiftless::host {
namespace {

using detail::Index;

/// Lets a GPU reach one of the caller's arrays: where it lies, or in a copy whose memory lasts.
class Staging {
 public:
  ArrayRef reach(const char* name, ArrayRef array, bool is_output = false) {
    host_ = nullptr;
    const Index entries = array.rows * array.columns * array.axes * array.parts;
    if (array.data == nullptr || entries <= 0 || is_on_device(name, array.data)) return array;
    Index lowest = 0;
    Index highest = 0;
    for (const Index reach :
         {(array.rows - 1) * array.row_stride, (array.columns - 1) * array.column_stride,
          (array.axes - 1) * array.axis_stride, (array.parts - 1) * array.part_stride}) {
      (reach < 0 ? lowest : highest) += reach;
    }
    const Index item = array.is_float ? sizeof(float) : sizeof(double);
    char* const first = static_cast<char*>(array.data) + lowest * item;
    const detail::Span<char> copy = copy_.resize(Exec(), (highest - lowest + 1) * item);
    // What lies between the entries of an output has to come back as it was.
    if (!is_output || highest - lowest + 1 != entries) detail::copy_from_host(Exec(), first, copy);
    if (is_output) host_ = first;
    array.data = copy.data() - lowest * item;
    return array;
  }

  /// If it was an output on the host.
  void copy_back() const {
    if (host_ != nullptr) detail::copy_to_host<char>(Exec(), copy_.span(), host_);
  }

 private:
  char* host_ = nullptr;
  detail::Buffer<Exec, char> copy_{"shiftless::host_array"};
};

/// One for each of a call's arrays.
class Stagings {
 public:
  ArrayRef reach(const char* name, const ArrayRef& array, bool is_output = false) {
    return by_name_[name].reach(name, array, is_output);
  }

  detail::Arguments reach(detail::Arguments arguments) {
    arguments.for_each_array([&](const char* name, ArrayRef& array, bool is_output) {
      array = reach(name, array, is_output);
    });
    return arguments;
  }

  void copy_back() const {
    for (const auto& [name, staging] : by_name_) staging.copy_back();
  }

 private:
  std::map<std::string_view, Staging> by_name_;
};

class OnAnyArrays final : public detail::Solver {
 public:
  explicit OnAnyArrays(std::unique_ptr<Solver> solver) : solver_(std::move(solver)) {}

  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) override {
    ArrayRef points[2];
    on_all_ranks([&] {
      points[0] = stagings_.reach("sources", sources);
      points[1] = stagings_.reach("targets", targets);
    });
    solver_->set_points(points[0], points[1], cell);
  }

  void set_softening(const ArrayRef& lengths) override {
    ArrayRef reachable;
    on_all_ranks([&] { reachable = stagings_.reach("softening", lengths); });
    solver_->set_softening(reachable);
  }

  void set_target_softening(const ArrayRef& lengths) override {
    ArrayRef reachable;
    on_all_ranks([&] { reachable = stagings_.reach("target softening", lengths); });
    solver_->set_target_softening(reachable);
  }

  void set_active(const detail::GivenIndices& indices) override {
    detail::GivenIndices placed = indices;
    on_all_ranks(
        [&] { placed.on_host = indices.count <= 0 || !is_on_device("active", indices.data); });
    solver_->set_active(placed);
  }

  void evaluate(const detail::Arguments& arguments) override {
    detail::Arguments reachable;
    on_all_ranks([&] { reachable = stagings_.reach(arguments); });
    solver_->evaluate(reachable);
    stagings_.copy_back();
  }

  void set_exclusions(const detail::GivenExclusions& given) override {
    detail::GivenExclusions placed = given;
    on_all_ranks([&] {
      placed.on_host = given.rows <= 0 || !is_on_device("pairs", given.pairs);
      if (!placed.on_host) {
        placed.scales = stagings_.reach("scales", given.scales);
      } else if (given.scales.rows > 0 && is_on_device("scales", given.scales.data)) {
        detail::refuse("scales is on the GPU, but pairs is on the host");
      }
    });
    solver_->set_exclusions(placed);
  }

  std::vector<detail::IndexPair> pairs_within(double radius) override {
    return solver_->pairs_within(radius);
  }
  std::array<std::vector<double>, 2> copy_points() override { return solver_->copy_points(); }
  void prepare() override { solver_->prepare(); }
  [[nodiscard]] double energy(int vector) const override { return solver_->energy(vector); }
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector) const override {
    return solver_->virial(vector);
  }
  void fail(const std::exception_ptr& error) override { solver_->fail(error); }
  [[nodiscard]] const Report& report() const override { return solver_->report(); }

 private:
  /// What one rank refuses before a call must not leave the others waiting in it.
  template <class Work>
  void on_all_ranks(const Work& work) try {
    work();
  } catch (...) {
    solver_->fail(std::current_exception());
  }

  std::unique_ptr<Solver> solver_;
  Stagings stagings_;
};

class BatchOnAnyArrays final : public detail::BatchSolver {
 public:
  explicit BatchOnAnyArrays(std::unique_ptr<BatchSolver> batch) : batch_(std::move(batch)) {}

  void set_points(const ArrayRef& points, const std::vector<Structure>& structures) override {
    batch_->set_points(stagings_.reach("points", points), structures);
  }

  void evaluate(const detail::Arguments& arguments) override {
    batch_->evaluate(stagings_.reach(arguments));
    stagings_.copy_back();
  }

  [[nodiscard]] double energy(int structure, int vector) const override {
    return batch_->energy(structure, vector);
  }
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int structure,
                                                            int vector) const override {
    return batch_->virial(structure, vector);
  }

 private:
  std::unique_ptr<BatchSolver> batch_;
  Stagings stagings_;
};

}  // namespace

HostPlan on_host_arrays(std::unique_ptr<detail::Solver> solver) {
  if (detail::runs_on_host<Exec>) return solver;
  return std::make_unique<OnAnyArrays>(std::move(solver));
}

HostPlan host_plan(const KernelChoice& kernel, const Options& options, detail::Method method) {
  return on_host_arrays(detail::make_solver(Exec(), erase(kernel), options, method));
}

std::unique_ptr<detail::BatchSolver> host_batch(const KernelChoice& kernel,
                                                const Options& options) {
  auto batch = detail::make_batch_solver<Exec>(
      Exec(), [kernel] { return erase(kernel); }, options);
  if (detail::runs_on_host<Exec>) return batch;
  return std::make_unique<BatchOnAnyArrays>(std::move(batch));
}

Runtime::Runtime(int threads) : started_here_(!Kokkos::is_initialized()) {
  if (!started_here_) return;
  // Kokkos would print advice on thread binding.
  std::string program = "shiftless";
  std::string quiet = "--kokkos-disable-warnings";
  std::string of_threads = detail::thread_option + std::to_string(threads);
  std::array<char*, 4> arguments{program.data(), quiet.data(),
                                 threads > 0 ? of_threads.data() : nullptr, nullptr};
  int count = threads > 0 ? 3 : 2;
  Kokkos::initialize(count, arguments.data());
}

Runtime::~Runtime() {
  free_spare_results();
  if (started_here_) Kokkos::finalize();
}

const char* Runtime::back_end() { return Exec::name(); }
void Runtime::watch(const std::atomic<bool>* request) { detail::watched_request = request; }
int Runtime::threads() { return Exec().concurrency(); }

}  // namespace shiftless::host
