// Where the atoms' charges are: on the atoms, but for the oxygen of four-site water. Its site is a
// weighted mean of the molecule's three atoms, which share by those weights whatever the site gets.
#pragma once

#include <lammps.h>

#include <array>
#include <optional>
#include <vector>

#include "shiftless/detail/support/array.hpp"

namespace shiftless::lammps {

class ChargeSites {
 public:
  /// Asks the pair style for its water.
  void set_model(const LAMMPS_NS::LAMMPS& lammps);
  [[nodiscard]] bool has_water() const { return water_.has_value(); }

  /// A site for each of this rank's atoms. Valid until the next call.
  detail::ArrayRef place(LAMMPS_NS::LAMMPS& lammps);

  /// Calls visit(atom, weight) for a site's atoms, of which the hydrogens may be ghosts.
  template <class Visit>
  void for_each_atom(int site, const Visit& visit) const {
    if (!water_ || hydrogens_[site][0] < 0) return visit(site, 1.0);
    visit(site, 1 - 2 * water_->of_hydrogen);
    for (const int hydrogen : hydrogens_[site]) visit(hydrogen, water_->of_hydrogen);
  }

 private:
  struct Water {
    int oxygen_type, hydrogen_type;
    /// The weight of each.
    double of_hydrogen;
  };

  std::optional<Water> water_;
  std::vector<std::array<int, 2>> hydrogens_;
  std::vector<double> positions_;
};

}  // namespace shiftless::lammps
