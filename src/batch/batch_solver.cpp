// Small structures are summed together. Each of the others fills the machine, and gets a plan.
#include "shiftless/detail/batch/batch_solver.hpp"

#include "batch/choose_split.hpp"
#include "batch/in_structure.hpp"
#include "batch/small_sums.hpp"
#include "solver/checks.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
void copy_entries(const Exec& exec, const ArrayRef& from, const ArrayRef& to) {
  for_each(
      "shiftless::batch::deliver", exec, 0, to.rows, KOKKOS_LAMBDA(Index row) {
        for (Index column = 0; column < to.columns; ++column) {
          for (Index axis = 0; axis < to.axes; ++axis) {
            for (Index part = 0; part < to.parts; ++part)
              to.set(row, column, axis, from(row, column, axis, part), part);
          }
        }
      });
}

template <class Exec>
class SizedBatch final : public BatchSolver {
 public:
  using MakeKernel = std::function<std::unique_ptr<AnyKernel<Exec>>()>;

  SizedBatch(const Exec& exec, MakeKernel make_kernel, const Options& options)
      : exec_(exec), make_kernel_(std::move(make_kernel)), options_(options) {
    if (traits_.periodic != KernelTraits::Periodic::inverse_distance || traits_.is_spline ||
        traits_.epsilon() > 0)
      refuse("a batch takes the Coulomb, Yukawa and Gaussian kernels, in 3 dimensions");
  }

  void set_points(const ArrayRef& points, const std::vector<Structure>& structures) override {
    structures_.set(exec_, points, structures);
    first_choices_.clear();
    totals_.reset();
    plan_of_.clear();
    small_sums_.start_points();
    has_points_ = true;
  }

  void evaluate(const Arguments& arguments) override {
    if (!has_points_ || !structures_.is_set())
      refuse<std::logic_error>("evaluate needs a successful set_points first");
    check_arguments(arguments, structures_.rows(), structures_.rows(), traits_);
    structures_.require_usable(exec_, "the charges", arguments.charges);
    structures_.require_usable(exec_, "the dipoles", arguments.dipoles);
    const OwnOutputs own = OwnOutputs::of(arguments, structures_.rows(), [&](Index count) {
      return outputs_.resize(exec_, count).data();
    });
    Totals totals{arguments.vectors(), arguments.with_virial,
                  std::vector<Total>(Index{structures_.size()} * arguments.vectors())};
    // Each call starts from the same choices, so that it repeats bit for bit.
    Choices choices = first_choices(arguments.has_dipoles(), own.hessian.present);
    while (!choices.small.empty() && totals.vectors > 0) sum_small(choices, arguments, own, totals);
    for (const int structure : choices.large)
      in_structure(structure, [&] { sum_by_plan(structure, arguments, own, totals); });
    deliver(own, arguments);
    totals_ = std::move(totals);
  }

  [[nodiscard]] double energy(int structure, int vector) const override {
    const double energy = total_of(structure, vector, false).energy;
    if (!std::isfinite(energy))
      refuse<std::overflow_error>("structure ", structure, ": the energy is no finite double");
    return energy;
  }

  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int structure,
                                                            int vector) const override {
    const Tensor virial = total_of(structure, vector, true).virial;
    if (!std::isfinite(virial.norm()))
      refuse<std::overflow_error>("structure ", structure, ": the virial is no finite double");
    return virial.rows;
  }

 private:
  struct Choices {
    std::vector<ChosenStructure> small;
    std::vector<int> large;
  };

  struct Total {
    double energy = 0;
    Tensor virial;
  };

  struct Totals {
    int vectors;
    bool with_virial;
    std::vector<Total> values;

    Total& of(int structure, int vector) { return values[Index{structure} * vectors + vector]; }
  };

  [[nodiscard]] const Total& total_of(int structure, int vector, bool with_virial) const {
    if (!totals_) refuse<std::logic_error>("this needs a successful evaluate first");
    if (with_virial && !totals_->with_virial)
      refuse<std::logic_error>("virial needs an evaluation that asked for it");
    require_between("structure", structure, 0, structures_.size() - 1);
    check_vector(vector, totals_->vectors);
    return totals_->values[Index{structure} * totals_->vectors + vector];
  }

  void choose(int structure, double bandwidth, Choices& choices) const {
    const auto split =
        split_of_small(structures_[structure], traits_, bandwidth, options_.tolerance);
    if (split) {
      choices.small.push_back({structure, *split});
    } else {
      choices.large.push_back(structure);
    }
  }

  const Choices& first_choices(bool with_dipoles, bool with_hessian) {
    const int derivatives = 1 + int{with_dipoles} + int{with_hessian};
    if (first_choices_.count(derivatives) == 0) {
      Choices choices;
      for (int structure = 0; structure < structures_.size(); ++structure) {
        const PlacedStructure& own = structures_[structure];
        if (own.rows.size() > 0)
          choose(structure, first_bandwidth(own, options_.tolerance, derivatives), choices);
      }
      small_sums_.list_waves_of(structures_, choices.small);
      first_choices_[derivatives] = std::move(choices);
    }
    return first_choices_[derivatives];
  }

  /// Leaves those that need a wider band, or a plan, among the choices.
  void sum_small(Choices& choices, const Arguments& arguments, const OwnOutputs& own,
                 Totals& totals) {
    const std::vector<ChosenStructure> chosen = std::exchange(choices.small, {});
    const auto sums = small_sums_(structures_, chosen, arguments, own);
    const StructureSums* next = sums.data();
    for (const ChosenStructure& structure : chosen) {
      double excess = 0;
      for (int vector = 0; vector < totals.vectors; ++vector, ++next) {
        excess = greater(
            excess, error_over_tolerance(structures_[structure.index], structure.split, traits_,
                                         *next, own.hessian.present, options_.tolerance));
        totals.of(structure.index, vector) = {
            next->energy, totals.with_virial ? virial_from(structure, *next) : Tensor{}};
      }
      if (excess > 1) choose(structure.index, wider_band(structure.split, excess), choices);
    }
    small_sums_.list_waves_of(structures_, choices.small);
  }

  [[nodiscard]] Tensor virial_from(const ChosenStructure& structure,
                                   const StructureSums& sums) const {
    const auto& [index, split, waves] = structure;
    VirialParts parts;
    parts.unit = 1;
    parts.particles.pair_virial = sums.of_pairs;
    parts.moments = sums.moments;
    parts.of_images = Tensor::of(sums.of_waves) + waves->virial_of_net_charge *
                                                      square(sums.net_charge) * split.unit() *
                                                      Tensor::identity();
    return virial_of(parts, traits_, structures_[index].lattice, {}, false).value;
  }

  Solver& plan_of(int structure) {
    if (plan_of_.count(structure) == 0) {
      if (plan_of_.size() == plans_.size())
        plans_.push_back(make_solver(exec_, make_kernel_(), options_, Method::fastest));
      Solver& plan = *plans_[plan_of_.size()];
      plan.set_points(some_rows(structures_.given(), structures_[structure].rows), {},
                      structures_.cell(structure));
      plan_of_[structure] = &plan;
    }
    return *plan_of_[structure];
  }

  void sum_by_plan(int structure, const Arguments& arguments, const OwnOutputs& own,
                   Totals& totals) {
    const Range rows = structures_[structure].rows;
    Solver& plan = plan_of(structure);
    const auto wanted = [&](const ArrayRef& given, const ArrayRef& output) {
      return given.present ? some_rows(output, rows) : ArrayRef{};
    };
    plan.evaluate({some_rows(arguments.charges, rows), some_rows(arguments.dipoles, rows),
                   wanted(arguments.potential, own.potential),
                   wanted(arguments.gradient, own.gradient), wanted(arguments.hessian, own.hessian),
                   arguments.with_virial});
    for (int vector = 0; vector < totals.vectors; ++vector)
      totals.of(structure, vector) = {plan.energy(vector),
                                      totals.with_virial ? Tensor{plan.virial(vector)} : Tensor{}};
  }

  void deliver(const OwnOutputs& own, const Arguments& arguments) {
    const std::array<ArrayRef, 3> results{own.potential, own.gradient, own.hessian};
    const std::array<ArrayRef, 3> outputs = arguments.outputs();
    constexpr std::array names{"the potential", "the gradient", "the Hessian"};
    for (int i = 0; i < max_outputs; ++i) {
      if (outputs[i].present)
        structures_.require_in_range(exec_, names[i], results[i], outputs[i].is_float);
    }
    for (int i = 0; i < max_outputs; ++i) copy_entries(exec_, results[i], outputs[i]);
    fence(exec_);
  }

  Exec exec_;
  MakeKernel make_kernel_;
  KernelTraits traits_ = make_kernel_()->traits();
  Options options_;
  Structures<Exec> structures_;
  bool has_points_ = false;
  /// By the number of derivatives.
  std::map<int, Choices> first_choices_;

  SmallSums<Exec> small_sums_{exec_, traits_};
  std::vector<std::unique_ptr<Solver>> plans_;
  /// Those that have their points.
  std::map<int, Solver*> plan_of_;

  Buffer<Exec, double> outputs_{"shiftless::batch::outputs"};
  std::optional<Totals> totals_;
};

}  // namespace

template <class Exec>
std::unique_ptr<BatchSolver> make_batch_solver(
    const Exec& exec, std::function<std::unique_ptr<AnyKernel<Exec>>()> make_kernel,
    const Options& options) {
  check_options(options);
  return std::make_unique<SizedBatch<Exec>>(exec, std::move(make_kernel), options);
}

SHIFTLESS_COMPILE_FUNCTION(make_batch_solver)

}  // namespace shiftless::detail
