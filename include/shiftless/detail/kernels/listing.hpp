#pragma once

namespace shiftless::detail {

/// How the command and the bindings know a built-in kernel.
struct Listing {
  /// In C and Fortran. Once released, it stays. Only kernels of one name may share it.
  int number;
  const char* name;
  /// If it has a parameter: Python's keyword, and what stands for it in the command's help.
  const char* parameter = "";
  const char* symbol = "";
};

}  // namespace shiftless::detail
