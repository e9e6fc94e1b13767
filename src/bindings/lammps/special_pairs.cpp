#include "bindings/lammps/special_pairs.hpp"

#include <algorithm>
#include <numeric>

#include "support/send_to_ranks.hpp"

namespace shiftless::lammps {
namespace {

using detail::Index;

/// LAMMPS names an atom by its ID, and a plan by its place among those of all ranks.
struct NumberedAtom {
  Index id, index;
};

struct HalfNumberedPair {
  Index id_of_partner, index;
  double scale;
};

}  // namespace

detail::GivenExclusions SpecialPairs::as_exclusions() const {
  detail::GivenExclusions given;
  given.pairs = indices.data();
  given.rows = static_cast<Index>(scales.size());
  given.scales = detail::ArrayRef::by_rows(scales.data(), given.rows);
  return given;
}

// An atom and the pairs that name it meet on a rank that follows from its ID, so no rank needs
// a table of all atoms.
SpecialPairs list_special_pairs(const LAMMPS_NS::Atom& atoms, const std::array<double, 4>& factors,
                                const detail::Ranks& ranks) {
  if (atoms.molecular == LAMMPS_NS::Atom::ATOMIC) return {};
  const std::vector<int> counts = ranks.of_each(atoms.nlocal);
  const Index first = std::accumulate(counts.begin(), counts.begin() + ranks.rank(), Index{0});
  std::vector<NumberedAtom> numbered;
  std::vector<HalfNumberedPair> halves;
  for (int i = 0; i < atoms.nlocal; ++i) {
    const Index index = first + i;
    numbered.push_back({atoms.tag[i], index});
    for (int bonds = 1, entry = 0; bonds <= 3; ++bonds) {
      const double scale = factors[bonds];
      for (; entry < atoms.nspecial[i][bonds - 1]; ++entry) {
        const Index partner = atoms.special[i][entry];
        if (scale != 1 && partner > atoms.tag[i]) halves.push_back({partner, index, scale});
      }
    }
  }
  send_to_ranks(ranks, numbered, [&](const NumberedAtom& atom) { return atom.id % ranks.size(); });
  send_to_ranks(ranks, halves,
                [&](const HalfNumberedPair& half) { return half.id_of_partner % ranks.size(); });

  Index greatest_id = 0;
  for (const NumberedAtom& atom : numbered) greatest_id = std::max(greatest_id, atom.id);
  SpecialPairs pairs;
  std::vector<Index> index_of(greatest_id / ranks.size() + 1, -1);
  for (const auto& [id, index] : numbered) index_of[id / ranks.size()] = index;
  for (const auto& [id, index, scale] : halves) {
    // A partner may have been deleted.
    if (id > greatest_id || index_of[id / ranks.size()] < 0) continue;
    pairs.indices.insert(pairs.indices.end(), {index, index_of[id / ranks.size()]});
    pairs.scales.push_back(scale);
  }
  return pairs;
}

}  // namespace shiftless::lammps
