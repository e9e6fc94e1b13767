#include "host/host_plan.hpp"

#include <array>
#include <string>

#include "host/erase_choice.hpp"
#include "support/buffer.hpp"

namespace shiftless::host {
namespace {

using detail::Index;

/// A copy of a host array, where a GPU can reach it.
class Reachable {
 public:
  explicit Reachable(const ArrayRef& on_host) : array(on_host) {
    if (array.data == nullptr || array.rows * array.columns * array.axes == 0) return;
    const Index item = array.is_float ? sizeof(float) : sizeof(double);
    Index lowest = 0;
    Index highest = 0;
    for (const Index reach :
         {(array.rows - 1) * array.row_stride, (array.columns - 1) * array.column_stride,
          (array.axes - 1) * array.axis_stride, (array.parts - 1) * array.part_stride}) {
      (reach < 0 ? lowest : highest) += reach * item;
    }
    first_ = static_cast<char*>(array.data) + lowest;
    detail::copy_from_host(Exec(), first_, copy_.resize(Exec(), highest - lowest + item));
    array.data = copy_.span().data() - lowest;
  }

  void copy_back() const { detail::copy_to_host<char>(Exec(), copy_.span(), first_); }

  ArrayRef array;

 private:
  char* first_ = nullptr;
  detail::Buffer<Exec, char> copy_{"shiftless::host_array"};
};

class OnHostArrays final : public detail::Solver {
 public:
  explicit OnHostArrays(std::unique_ptr<Solver> solver) : solver_(std::move(solver)) {}

  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) override {
    solver_->set_points(Reachable(sources).array, Reachable(targets).array, cell);
  }

  void set_softening(const ArrayRef& lengths) override {
    solver_->set_softening(Reachable(lengths).array);
  }

  void evaluate(const detail::Arguments& arguments) override {
    detail::Arguments reachable = arguments;
    std::vector<Reachable> inputs;
    std::vector<Reachable> outputs;
    reachable.for_each_array([&](ArrayRef& array, bool is_output) {
      array = (is_output ? outputs : inputs).emplace_back(array).array;
    });
    solver_->evaluate(reachable);
    for (const Reachable& output : outputs) output.copy_back();
  }

  void prepare() override { solver_->prepare(); }
  void set_exclusions(const detail::GivenExclusions& given) override {
    solver_->set_exclusions(given);
  }
  [[nodiscard]] double energy(int vector) const override { return solver_->energy(vector); }
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector) const override {
    return solver_->virial(vector);
  }
  void fail(const std::exception_ptr& error) override { solver_->fail(error); }
  [[nodiscard]] const Report& report() const override { return solver_->report(); }

 private:
  std::unique_ptr<Solver> solver_;
};

}  // namespace

HostPlan on_host_arrays(std::unique_ptr<detail::Solver> solver) {
  if (detail::runs_on_host<Exec>) return solver;
  return std::make_unique<OnHostArrays>(std::move(solver));
}

HostPlan host_plan(const KernelChoice& kernel, const Options& options, detail::Method method) {
  return on_host_arrays(detail::make_solver(Exec(), erase(kernel), options, method));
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
  if (started_here_) Kokkos::finalize();
}

const char* Runtime::back_end() { return Exec::name(); }
void Runtime::watch(const std::atomic<bool>* request) { detail::watched_request = request; }
int Runtime::threads() { return Exec().concurrency(); }

}  // namespace shiftless::host
