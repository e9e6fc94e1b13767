#pragma once

#include "host/kernel_choice.hpp"
#include "solver/checks.hpp"
#include "support/errors.hpp"

namespace shiftless::host {

using Exec = Kokkos::DefaultExecutionSpace;

inline std::unique_ptr<detail::AnyKernel<Exec>> erase(const KernelChoice& choice) {
  using Kind = KernelChoice::Kind;
  detail::require_between("dimension", choice.dimension, 2, 3);
  if (choice.dimension == 2) {
    if (choice.kind == Kind::coulomb) return detail::erase<Exec>(Coulomb2D{});
    if (choice.kind == Kind::log) return detail::erase<Exec>(Log2D{});
  } else {
    if (choice.kind == Kind::coulomb) return detail::erase<Exec>(Coulomb{});
    if (choice.kind == Kind::yukawa) return detail::erase<Exec>(Yukawa{choice.parameter});
    if (choice.kind == Kind::softened) return detail::erase<Exec>(Softened{choice.parameter});
    if (choice.kind == Kind::spline) return detail::erase<Exec>(Spline{choice.parameter});
    if (choice.kind == Kind::helmholtz) return detail::erase<Exec>(Helmholtz{choice.parameter});
    if (choice.kind == Kind::stokes) return detail::erase<Exec>(Stokes{});
  }
  detail::refuse("kernel must be ",
                 choice.dimension == 2
                     ? "coulomb or log"
                     : "coulomb, yukawa or softened, or spline, helmholtz or stokes",
                 " in ", choice.dimension, " dimensions");
}

}  // namespace shiftless::host
