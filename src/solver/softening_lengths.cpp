#include "solver/softening_lengths.hpp"

#include "support/first_bad.hpp"

namespace shiftless::detail {

struct LengthSummary {
  double least = DBL_MAX, greatest = 0;
  FirstBad bad;

  KOKKOS_INLINE_FUNCTION void join(const LengthSummary& other) {
    least = lesser(least, other.least);
    greatest = greater(greatest, other.greatest);
    bad.join(other.bad);
  }
};

namespace {

template <class Exec>
LengthSummary summary_of_lengths(const Exec& exec, const ArrayRef& given) {
  const auto body = KOKKOS_LAMBDA(Index i, LengthSummary & all) {
    const double length = given(i, 0, 0);
    all.join({length, length, {}});
    if (!(length >= 0 && length <= DBL_MAX)) all.bad.join({i, length});
  };
  return reduce<LengthSummary>("shiftless::softening::check", exec, 0, given.rows, body);
}

template <class Exec>
void copy_lengths(const Exec& exec, const ArrayRef& given, Span<double> to) {
  for_each(
      "shiftless::softening::copy", exec, 0, to.size(),
      KOKKOS_LAMBDA(Index i) { to[i] = given(i, 0, 0); });
  fence(exec);
}

}  // namespace

template <class Exec>
double longest_of(const Exec& exec, Span<const double> lengths) {
  return summary_of_lengths(exec, ArrayRef::by_rows(lengths.data(), lengths.size(), 1)).greatest;
}

template <class Exec>
void SofteningLengths<Exec>::set(const ArrayRef& given) {
  LengthSummary summary;
  ranks_.together([&] {
    if (given.rows < 0) refuse("the count of softening lengths is negative");
    if (given.columns != 1 || given.parts != 1) refuse(name_, " must be one number a ", point_);
    if (given.data == nullptr && given.rows > 0) refuse(name_, " is null, but should have entries");
    summary = summary_of_lengths(exec_, given);
    if (summary.bad.place != FirstBad::nowhere) {
      refuse(name_, "(", summary.bad.place, ") is ", summary.bad.value,
             ", but must be finite and not negative");
    }
  });
  is_given_ = given.present;
  if (!is_given_) summary = {common_, common_, {}};
  ranks_.together([&] { copy_lengths(exec_, given, given_.resize(exec_, given.rows)); });
  range_ = {-ranks_.max(-summary.least), ranks_.max(summary.greatest)};
}

template <class Exec>
void SofteningLengths<Exec>::require_count(Index points) const {
  if (is_given_ && given_.size() != points)
    refuse(name_, " has ", given_.size(), " entries, but there are ", points, " ", point_, "s");
}

template <class Exec>
Span<const double> SofteningLengths<Exec>::of_points(Index count) {
  if (!is_given_) fill(exec_, given_.resize(exec_, count), common_);
  return given_.span();
}

SHIFTLESS_COMPILE_FUNCTION(longest_of)
SHIFTLESS_COMPILE_CLASS(SofteningLengths)

}  // namespace shiftless::detail
