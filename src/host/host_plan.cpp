#include "host/host_plan.hpp"

#include <array>
#include <optional>
#include <string>

#include "host/erase_choice.hpp"
#include "shiftless/detail/solver/solver.hpp"
#include "support/buffer.hpp"

namespace shiftless::host {
namespace {

using detail::Index;

/// A host array where the execution space can reach it. Only a GPU needs a copy for that.
class Reachable {
 public:
  explicit Reachable(const ArrayRef& on_host) : array(on_host) {
    if (detail::runs_on_host<Exec> || array.data == nullptr ||
        array.rows * array.columns * array.axes == 0)
      return;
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

}  // namespace

HostPlan::HostPlan(const KernelChoice& kernel, const Options& options)
    : HostPlan(detail::make_solver(Exec(), erase(kernel), options, detail::Method::fastest)) {}

HostPlan HostPlan::direct(const KernelChoice& kernel) {
  return HostPlan(detail::make_solver(Exec(), erase(kernel), {}, detail::Method::direct));
}

HostPlan::HostPlan(std::unique_ptr<detail::Solver> solver) : solver_(std::move(solver)) {}
HostPlan::HostPlan(HostPlan&& other) noexcept = default;
HostPlan::~HostPlan() = default;

void HostPlan::prepare() { solver_->prepare(); }

void HostPlan::set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) {
  solver_->set_points(Reachable(sources).array, Reachable(targets).array, cell);
}

void HostPlan::set_softening(const ArrayRef& lengths) {
  solver_->set_softening(Reachable(lengths).array);
}

void HostPlan::set_exclusions(const detail::GivenExclusions& given) {
  solver_->set_exclusions(given);
}

void HostPlan::evaluate(const detail::Arguments& arguments) {
  using detail::Arguments;
  Arguments reachable = arguments;
  std::optional<Reachable> copies[10];
  auto* next = copies;
  const auto reach = [&](std::initializer_list<ArrayRef Arguments::*> arrays) {
    for (const auto array : arrays) reachable.*array = (next++)->emplace(arguments.*array).array;
  };
  reach({&Arguments::charges, &Arguments::dipoles, &Arguments::forces, &Arguments::stresslets,
         &Arguments::normals});
  const auto* outputs = next;
  reach({&Arguments::potential, &Arguments::gradient, &Arguments::hessian, &Arguments::pressure,
         &Arguments::velocity});
  solver_->evaluate(reachable);
  for (; outputs != next; ++outputs) (*outputs)->copy_back();
}

double HostPlan::energy(int vector) const { return solver_->energy(vector); }
std::array<std::array<double, 3>, 3> HostPlan::virial(int vector) const {
  return solver_->virial(vector);
}
const Report& HostPlan::report() const { return solver_->report(); }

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
