#include "bindings/lammps/pair_style.hpp"

#include <pair.h>

#include <cmath>
#include <cstdio>
#include <cstring>
#include <map>
#include <optional>

#include "support/errors.hpp"

namespace shiftless::lammps {
namespace {

using Factors = std::array<double, 4>;

template <class Write>
std::string bytes_written_by(const Write& write) {
  char* data = nullptr;
  std::size_t size = 0;
  std::FILE* const file = open_memstream(&data, &size);
  if (file == nullptr) throw std::bad_alloc();
  write(file);
  std::fclose(file);
  std::string bytes(data, size);
  std::free(data);
  return bytes;
}

/// A hybrid style shows its parts and their own factors nowhere but in what it writes for a
/// restart.
class HybridRestart {
 public:
  explicit HybridRestart(LAMMPS_NS::Force& force)
      : force_(force),
        bytes_(bytes_written_by([&](std::FILE* file) { force.pair->write_restart(file); })),
        parts_(read<int>()) {
    skip(parts_ * sizeof(int));
  }

  [[nodiscard]] int parts() const { return parts_; }

  /// Of the next part, if `pair_modify special` has set them.
  std::optional<Factors> next_coulomb_factors() {
    const std::size_t length = read<int>();
    const std::string name(skip(length), length > 0 ? length - 1 : 0);
    LAMMPS_NS::Pair* part = force_.pair_match(name, 1, ++uses_[name]);
    if (part == nullptr) fail();
    skip(bytes_written_by([&](std::FILE* file) { part->write_restart_settings(file); }).size());
    read_factors();
    return read_factors();
  }

 private:
  [[noreturn]] static void fail() {
    detail::refuse(
        "the special bonds of this hybrid pair style cannot be read: take the coul/long form of "
        "its parts");
  }

  const char* skip(std::size_t count) {
    if (count > bytes_.size() - place_) fail();
    place_ += count;
    return bytes_.data() + (place_ - count);
  }

  template <class T>
  T read() {
    T value;
    std::memcpy(&value, skip(sizeof(T)), sizeof(T));
    return value;
  }

  std::optional<Factors> read_factors() {
    if (read<int>() == 0) return {};
    return read<Factors>();
  }

  LAMMPS_NS::Force& force_;
  std::string bytes_;
  std::size_t place_ = 0;
  int parts_;
  std::map<std::string, int> uses_;
};

}  // namespace

bool has_ewald_pairs(const LAMMPS_NS::Force& force) {
  return force.pair != nullptr && (force.pair->ewaldflag != 0 || force.pair->pppmflag != 0);
}

template <class T>
const T* setting_of(const LAMMPS_NS::Force& force, const char* name) {
  int dimensions = 0;
  const void* setting = force.pair->extract(name, dimensions);
  return dimensions == 0 ? static_cast<const T*>(setting) : nullptr;
}

template const int* setting_of(const LAMMPS_NS::Force&, const char*);
template const double* setting_of(const LAMMPS_NS::Force&, const char*);

// Kolafa and Perram (1992) put the error at 2 sqrt(spacing / cut-off) exp(-(g cut-off)^2) of the
// force between neighbours.
double choose_ewald_parameter(const LAMMPS_NS::Force& force, double tolerance) {
  const auto* cutoff = setting_of<double>(force, "cut_coul");
  if (cutoff == nullptr || !(*cutoff > 0))
    detail::refuse("pair_style ", force.pair_style,
                   " tells no Coulomb cut-off: set kspace_modify gewald");
  return std::sqrt(std::log(3 / tolerance)) / *cutoff;
}

Factors special_factors(LAMMPS_NS::Force& force) {
  const Factors global{1, force.special_coul[1], force.special_coul[2], force.special_coul[3]};
  if (force.pair == nullptr || std::strncmp(force.pair_style, "hybrid", 6) != 0) return global;
  HybridRestart restart(force);
  std::optional<Factors> common;
  for (int part = 0; part < restart.parts(); ++part) {
    Factors own = restart.next_coulomb_factors().value_or(global);
    own[0] = 1;
    if (common && own != *common)
      detail::refuse(
          "the parts of the hybrid pair style differ in their special Coulomb factors, "
          "but the whole sum has one set: take their coul/long forms");
    common = own;
  }
  return common.value_or(global);
}

std::string advise_on_speed(const LAMMPS_NS::Force& force) {
  if (!has_ewald_pairs(force))
    return "This is its fastest way; `neighbor 2 multi` helps if some atom types have no pairs";
  const std::string style = force.pair_style;
  for (const std::string plain : {"lj/cut", "lj/class2", "lj/expand", "born", "buck", "nm/cut"}) {
    const std::string whole = plain + "/coul/long";
    if (style == whole || style == whole + "/opt" || style == whole + "/omp")
      return "With pair_style " + plain + " it would sum all pairs itself, which is faster";
  }
  return "It is faster beside a pair style without Coulomb terms, if the force field has such a "
         "form";
}

}  // namespace shiftless::lammps
