// The choice of a cell's range, for more ranks than a test can start.
#include "control/choose_layout.hpp"
#include "harness/boxes.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Many ranks do not trade an even cell's mesh for a far field", "[components][small]") {
  const auto [atoms, tolerance, ranks] = GENERATE(table<double, double, int>(
      {{1e5, 1e-4, 64}, {1e5, 1e-6, 32}, {2e4, 1e-3, 32}, {1e6, 1e-4, 64}}));
  const detail::Outlook outlook = GENERATE(detail::Outlook{true, 0}, detail::Outlook{false, 10000});
  CAPTURE(atoms, tolerance, ranks, outlook.moves);
  const detail::KernelTraits coulomb = detail::erase<Exec>(Coulomb{})->traits();
  const Options options{tolerance};
  const auto accuracy = detail::Accuracy(options).raised(detail::Accuracy::steps_per_decade);
  const detail::PointSummary points{
      atoms, atoms, {}, detail::Lattice(Cell::orthorhombic({1, 1, 1}))};
  const detail::Layout layout = detail::lay_out(points, coulomb, options, accuracy,
                                                detail::Load::usual, ranks, outlook, false);
  const double in_box = atoms * std::pow(layout.range, 3);
  CHECK(in_box * in_box < layout.rule.most_pairs);
}

}  // namespace
}  // namespace shiftless::tests
