// Section 2.2.2 of the paper, on top of BilinearForms. The near field is the main plan's.
#include "paper/free_memory.hpp"
#include "paper/gemv.hpp"
#include "paper/lagrange.hpp"
#include "shiftless/bilinear_forms.hpp"
#include "solver/checks.hpp"
#include "support/errors.hpp"
#include "support/host_loop.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class StoredMatrices final : public Summation {
  using Forms = BilinearForms<Exec>;
  using Vector = typename Forms::Vector;
  using ConstVector = typename Forms::ConstVector;
  template <class T>
  using Array = Kokkos::View<T, Kokkos::LayoutRight, typename Exec::memory_space>;

 public:
  StoredMatrices(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                 const PaperOptions& options)
      : exec_(exec),
        kernel_(*kernel),
        options_(options),
        lagrange_(options, kernel_.traits().dimension),
        forms_(exec, lagrange_.dimension, options.depth, lagrange_.size),
        near_(make_solver(exec, std::move(kernel),
                          {tightest_tolerance, SelfCheck::never, 0, 0, 0, options.depth},
                          Method::near_field_only)) {}

  void set_points(const ArrayRef& given, const ArrayRef& /*targets*/,
                  const Cell& /*cell*/) override {
    near_->set_points(given, {}, {});
    ready_ = false;
    report_ = near_->report();
    const TimedRegion region(exec_, "shiftless::paper::set_points", report_.seconds.plan);
    const auto points = points_ = allocate<double**>(given.rows, lagrange_.dimension);
    for_each(
        "shiftless::paper::points", exec_, 0, given.rows, KOKKOS_LAMBDA(Index i) {
          for (int axis = 0; axis < given.axes; ++axis) points(i, axis) = given(i, 0, axis);
        });
    forms_.set_points(points);
    fields_ = allocate<double**>(given.rows, 1 + lagrange_.dimension);
    store_matrices();
    ready_ = true;
  }

  /// STEP 5: B = M_t^T b M_s for each pair.
  void store_matrices() {
    matrices_ = {};
    const int size = lagrange_.size;
    const double bytes = static_cast<double>(forms_.pairs()) * size * size * sizeof(double);
    const double limit =
        options_.memory_limit > 0 ? static_cast<double>(options_.memory_limit) : free_bytes<Exec>();
    if (bytes > limit) {
      refuse<std::length_error>("the matrices of ", forms_.pairs(), " pairs of boxes would take ",
                                bytes / 1e9, " GB, but ", limit / 1e9,
                                " GB are available; lower the depth, or use a Plan");
    }
    const auto pairs = allocate<BoxPair*>(forms_.pairs());
    forms_.for_each_pair(KOKKOS_LAMBDA(const BoxPair& pair) { pairs(pair.index) = pair; });
    const auto pairs_on_host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), pairs);
    matrices_ = allocate<double***>(forms_.pairs(), size, size);
    const auto on_host = Kokkos::create_mirror_view(matrices_);
    host_loop(exec_)(static_cast<int>(forms_.pairs()), [&](int index) {
      const BoxPair& pair = pairs_on_host(index);
      const Matrix b_m = product(lagrange_.between(kernel_, pair), Use::plain,
                                 lagrange_.from_root(forms_.root(), pair.source), Use::plain);
      // The transpose by columns is B by rows.
      const Matrix transpose = product(b_m, Use::transposed,
                                       lagrange_.from_root(forms_.root(), pair.target), Use::plain);
      std::copy(transpose.values().begin(), transpose.values().end(), &on_host(index, 0, 0));
    });
    Kokkos::deep_copy(exec_, matrices_, on_host);
    fence(exec_);
  }

  void evaluate(const Arguments& arguments) override {
    if (!ready_) refuse<std::logic_error>("evaluate needs a successful set_points first");
    const int dimension = lagrange_.dimension;
    check_arguments(arguments, points_.extent(0), points_.extent(0), kernel_.traits());
    if (arguments.charges.columns != 1)
      refuse("charges holds ", arguments.charges.columns,
             " vectors, but the paper's method takes one");
    const auto fields = fields_;
    near_->evaluate({arguments.charges,
                     {},
                     refer_to<Exec, Entries::scalars>(Kokkos::subview(fields, Kokkos::ALL, 0)),
                     refer_to<Exec, Entries::components>(
                         Kokkos::subview(fields, Kokkos::ALL, std::make_pair(1, 1 + dimension)))});
    const double plan = report_.seconds.plan;
    report_ = near_->report();
    report_.seconds.plan = plan;
    const TimedRegion region(exec_, "shiftless::paper::far_field", report_.seconds.evaluate);
    add_far_field(arguments.charges);
    const ArrayRef potential = arguments.potential;
    const ArrayRef gradient = arguments.gradient;
    for_each(
        "shiftless::paper::results", exec_, 0, fields.extent(0), KOKKOS_LAMBDA(Index i) {
          if (potential.present) potential.set(i, 0, 0, fields(i, 0));
          for (int axis = 0; axis < dimension && gradient.present; ++axis)
            gradient.set(i, 0, axis, fields(i, 1 + axis));
        });
  }

  void add_far_field(const ArrayRef& charges) {
    const Lagrange lagrange = lagrange_;
    const BoxPlace root = forms_.root();
    const auto points = points_;
    const auto matrices = matrices_;
    const auto fields = fields_;
    {
      const TimedRegion region(exec_, "shiftless::paper::upward", report_.seconds.aggregate);
      forms_.aggregate(KOKKOS_LAMBDA(int i, const Vector& v) {
        lagrange.spread(root, &points(i, 0), charges(i, 0, 0), v.data());
      });
    }
    {
      const TimedRegion region(exec_, "shiftless::paper::downward", report_.seconds.interact);
      forms_.interact(KOKKOS_LAMBDA(const BoxPair& pair, const ConstVector& v, const Vector& form) {
        add_gemv(Kokkos::subview(matrices, pair.index, Kokkos::ALL, Kokkos::ALL), v, form);
      });
    }
    const TimedRegion region(exec_, "shiftless::paper::evaluate", report_.seconds.evaluate_far);
    forms_.for_each_point(KOKKOS_LAMBDA(int point, const ConstVector& form) {
      const Lagrange::Weights weights = lagrange.weights(root, &points(point, 0));
      const auto& f = weights.value;
      const auto& slope = weights.slope;
      double sums[4]{};
      lagrange.for_each_node([&](int entry, int i, int j, int k) {
        sums[0] += form(entry) * f[0][i] * f[1][j] * f[2][k];
        sums[1] += form(entry) * slope[0][i] * f[1][j] * f[2][k];
        sums[2] += form(entry) * f[0][i] * slope[1][j] * f[2][k];
        sums[3] += form(entry) * f[0][i] * f[1][j] * slope[2][k];
      });
      for (int part = 0; part <= lagrange.dimension; ++part) fields(point, part) += sums[part];
    });
  }

  [[nodiscard]] const Report& report() const override { return report_; }

 private:
  template <class T, class... Extents>
  [[nodiscard]] Array<T> allocate(Extents... extents) const {
    return Array<T>(
        Kokkos::view_alloc(exec_, Kokkos::WithoutInitializing, std::string("shiftless::paper")),
        extents...);
  }

  Exec exec_;
  const KernelShape& kernel_;
  PaperOptions options_;
  Lagrange lagrange_;
  Forms forms_;
  std::unique_ptr<Solver> near_;
  bool ready_ = false;
  Report report_;
  Array<double**> points_, fields_;
  Array<double***> matrices_;
};

template <class Exec>
std::unique_ptr<Summation> make_paper_solver(const Exec& exec,
                                             std::unique_ptr<AnyKernel<Exec>> kernel,
                                             const PaperOptions& options) {
  return std::make_unique<StoredMatrices<Exec>>(exec, std::move(kernel), options);
}

SHIFTLESS_COMPILE_FUNCTION(make_paper_solver)

}  // namespace shiftless::detail
