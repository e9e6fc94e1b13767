#pragma once

namespace shiftless::detail {

/// The errors that each approximation in the operators may make, relative to the kernel's
/// magnitude.
struct ErrorBudget {
  /// The tolerance that the rest follow from, and that tells two budgets apart.
  double tolerance = 0;
  /// Of the polynomials' degree, and of the basis that all offsets share.
  double truncation = 0, shared_basis = 0;
  /// Of the rank between two boxes, and of that between two families.
  double box_rank = 0, family_rank = 0;
  /// Singular values below this are applied in float.
  double float_limit = 0;

  [[nodiscard]] ErrorBudget times(double factor) const {
    return {factor * tolerance, factor * truncation,  factor * shared_basis,
            factor * box_rank,  factor * family_rank, factor * float_limit};
  }
};

}  // namespace shiftless::detail
