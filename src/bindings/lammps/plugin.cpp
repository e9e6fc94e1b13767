// What `plugin load` calls.
#include <error.h>

#include "bindings/lammps/coulomb_sum.hpp"
#include "bindings/lammps/unsupported.hpp"

namespace shiftless::lammps {
namespace {

/// As the chapter "Writing plugins" of LAMMPS's manual lays it out.
struct Registration {
  const char *version, *kind, *name, *description, *author;
  void* (*create)(void* lammps);
  void* library;
};

void* create(void* handle) {
  LAMMPS_NS::KSpace* style = new CoulombSum(static_cast<LAMMPS_NS::LAMMPS*>(handle));
  return style;
}

}  // namespace
}  // namespace shiftless::lammps

extern "C" void lammpsplugin_init(void* handle, void* library, void* registrar) {
  using namespace shiftless::lammps;
  auto& lammps = *static_cast<LAMMPS_NS::LAMMPS*>(handle);
  try {
    refuse_other_build(lammps);
  } catch (const std::exception& failure) {
    lammps.error->all(FLERR, std::string(failure.what()));
  }
  Registration registration{lammps.version, "kspace",
                            "shiftless",    "Coulomb sums, by the shift-free fast multipole method",
                            "Shiftless",    create,
                            library};
  reinterpret_cast<void (*)(void*, void*)>(registrar)(&registration, handle);
}
