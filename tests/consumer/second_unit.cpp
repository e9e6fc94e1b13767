#include "sums.hpp"

bool consumer::all_are_right_in_second_unit(const Points& chain, const Values& ones) {
  return all_are_right(chain, ones);
}
