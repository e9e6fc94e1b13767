// With SHIFTLESS_LIGHT_TESTS set, the tests take fewer and smaller cases, for a launcher that is a
// thousand times slower than a processor. Their trees keep several levels, and their bounds stay.
#pragma once

#include <cstdlib>
#include <vector>

namespace shiftless::tests {

inline bool is_light() { return std::getenv("SHIFTLESS_LIGHT_TESTS") != nullptr; }

template <class T>
T either(T usual, T light) {
  return is_light() ? light : usual;
}

template <class T>
std::vector<T> either(std::initializer_list<T> usual, std::initializer_list<T> light) {
  return is_light() ? light : usual;
}

inline int scaled(int count) { return either(count, count / 4); }

}  // namespace shiftless::tests
