#pragma once

#include <string_view>

namespace shiftless::io {

inline constexpr std::string_view npy_magic = "\x93NUMPY";
inline constexpr char native_byte_order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';

}  // namespace shiftless::io
