#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace shiftless::detail {

/// No order is high enough for the kernel.
class UnresolvedKernel : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

template <class Error = std::invalid_argument, class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw Error(text("shiftless: ", parts...));
}

}  // namespace shiftless::detail
