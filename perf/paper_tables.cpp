// Tables 1 to 3 of the paper: +1 and -1 charges in a cube, on a uniform tree.
#include <cstdio>
#include <functional>
#include <numeric>
#include <shiftless/paper_method.hpp>

#include "classical_fmm.hpp"
#include "io/report_json.hpp"
#include "measure.hpp"
#include "solver/checks.hpp"

namespace {

using namespace shiftless;
using namespace shiftless::perf;
using Host = Kokkos::DefaultHostExecutionSpace;

struct Table {
  int number, particles, depth;
};

struct Program {
  std::string name;
  /// Leaves the results in the particles' Views.
  std::function<Timings()> run;
  io::Json errors{};
  std::vector<Timings> times{};
};

io::Json errors_of(const Particles& particles, const Reference& exact) {
  std::vector<double> relative = exact.pick(particles.potential);
  for (std::size_t i = 0; i < relative.size(); ++i)
    relative[i] = std::abs(relative[i] / exact.potential[i] - 1);
  return {{"mean_relative_error", std::accumulate(relative.begin(), relative.end(), 0.0) /
                                      static_cast<double>(relative.size())},
          {"median_relative_error", median(relative)},
          {"l2_error", exact.potential_error(particles)},
          {"gradient_l2_error", exact.gradient_error(particles)}};
}

/// The tree and the near field that both classical programs use: the library's own.
class ClassicalSetting {
 public:
  ClassicalSetting(const Particles& particles, int depth) : particles_(particles) {
    const auto points = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), particles.points);
    const auto given = detail::refer_to_points<Host>(points);
    Timings unused;
    tree.build(Host(), {{given}},
               detail::place_root(detail::checked_bounds(Host(), "points", given, 3), {}),
               {1, depth}, unused);
    const std::vector<double> all = samples::to_host(particles.charges);
    for (std::size_t i = 0; i < all.size(); ++i) charges_.push_back(all[tree.sources().order()[i]]);
    far_.resize(all.size());

    const auto near = detail::make_solver(Exec(), detail::erase<Exec>(Coulomb{}),
                                          {1e-5, SelfCheck::never, 0, 0, 0, depth},
                                          detail::Method::near_field_only);
    near->set_points(detail::refer_to_points<Exec>(particles.points), {}, {});
    near->evaluate(detail::refer_to_arguments<Exec>(particles.charges, none, particles.potential,
                                                    particles.gradient));
    near_seconds_ = near->report().seconds.near;
    near_potential_ = samples::to_host(particles.potential);
    near_gradient_ = samples::to_host(particles.gradient);
  }

  template <class Fmm>
  Timings run(Fmm& fmm) {
    Timings seconds = fmm.evaluate(charges_, far_);
    seconds.near = near_seconds_;
    const auto potential = Kokkos::create_mirror_view(particles_.potential);
    const auto gradient = Kokkos::create_mirror_view(particles_.gradient);
    for (std::size_t i = 0; i < far_.size(); ++i) {
      const std::size_t point = tree.sources().order()[i];
      potential(point) = near_potential_[point] + far_[i].potential;
      for (int axis = 0; axis < 3; ++axis)
        gradient(point, axis) = near_gradient_[3 * point + axis] + far_[i].gradient[axis];
    }
    Kokkos::deep_copy(particles_.potential, potential);
    Kokkos::deep_copy(particles_.gradient, gradient);
    return seconds;
  }

  detail::Tree<Host> tree;

 private:
  const Particles& particles_;
  std::vector<double> charges_, near_potential_, near_gradient_;
  std::vector<detail::Field> far_;
  double near_seconds_ = 0;
};

/// The cheapest plan at this depth whose potential is no worse than `error`.
Plan<Exec, Coulomb> plan_as_good_as(double error, const Particles& particles,
                                    const Reference& exact, int depth) {
  // The lowest order that can reach it, with the loosest compression that does.
  for (int order = 5;; ++order) {
    for (const double looseness : {3.0, 1.5, 0.7}) {
      Plan plan(Exec(), Coulomb{},
                Options{looseness * error, SelfCheck::never, order, 0, 0, depth});
      particles.sum_with(plan);
      if (exact.potential_error(particles) <= error) return plan;
    }
  }
}

io::Json row_of(const Table& table, const Program& program) {
  const auto typical = [&](const auto& part) {
    std::vector<double> values;
    for (const Timings& seconds : program.times) values.push_back(std::invoke(part, seconds));
    return median(values);
  };
  const double up = typical(&Timings::aggregate);
  const double down = typical([](const Timings& t) { return t.interact + t.accumulate; });
  const double evaluate = typical(&Timings::evaluate_far);
  io::Json row{{"table", table.number},
               {"program", program.name},
               {"particles", table.particles},
               {"depth", table.depth},
               {"up_s", up},
               {"down_s", down},
               {"evaluate_s", evaluate},
               {"far_s", up + down + evaluate},
               {"near_s", typical(&Timings::near)}};
  row.update(program.errors);
  return row;
}

void add_rows(const Table& table, io::Json& rows) {
  const Particles particles("cube", table.particles);
  const Reference exact(particles, 2000);
  const auto evaluating = [&](auto& method) {
    return [&] {
      method.evaluate(particles.charges, particles.potential, particles.gradient);
      return method.report().seconds;
    };
  };
  ClassicalSetting setting(particles, table.depth);
  ClassicalFmm<4> fourth(setting.tree);
  ClassicalFmm<5> fifth(setting.tree);
  PaperMethod stored(Exec(), Coulomb{}, {table.depth});
  particles.sum_with(stored);
  const Program once{"stored", {}, errors_of(particles, exact), {stored.report().seconds}};
  auto factored = plan_as_good_as(exact.potential_error(particles), particles, exact, table.depth);

  std::vector<Program> programs{{"classical4", [&] { return setting.run(fourth); }},
                                {"classical5", [&] { return setting.run(fifth); }},
                                {"factored", evaluating(factored)}};
  // In turns, so that a noisy machine treats all alike.
  constexpr int rounds = 5;
  for (int round = 0; round < rounds; ++round) {
    for (Program& program : programs) {
      program.times.push_back(program.run());
      if (round == 0) program.errors = errors_of(particles, exact);
    }
  }
  programs.insert(programs.end() - 1, once);
  for (const Program& program : programs) rows.push_back(row_of(table, program));
  rows.back()["order"] = factored.report().order;
}

void print(const io::Json& rows) {
  std::printf(
      "table program       up ms  down ms  eval ms   far ms  near ms   mean %%  median %%  L2 "
      "error  of gradient\n");
  for (const io::Json& row : rows) {
    const auto of = [&](const char* key, double unit) { return row[key].get<double>() * unit; };
    std::printf("%5d %-10s %8.2f %8.2f %8.2f %8.2f %8.0f %8.3f %9.3f %9.1e %12.1e\n",
                row["table"].get<int>(), row["program"].get<std::string>().c_str(), of("up_s", 1e3),
                of("down_s", 1e3), of("evaluate_s", 1e3), of("far_s", 1e3), of("near_s", 1e3),
                of("mean_relative_error", 100), of("median_relative_error", 100), of("l2_error", 1),
                of("gradient_l2_error", 1));
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const bool as_json = argc == 2 && std::string(argv[1]) == "--json";
  if (argc > 1 && !as_json) throw std::invalid_argument("usage: paper_tables [--json]");
  const host::Runtime runtime;
  io::Json rows = io::Json::array();
  for (const Table& table : {Table{1, 80000, 3}, Table{2, 200000, 3}, Table{3, 80000, 2}})
    add_rows(table, rows);
  if (as_json) {
    std::puts(rows.dump(2).c_str());
  } else {
    print(rows);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
