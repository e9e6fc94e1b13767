// The comment line of extended XYZ, by the specification of libAtoms/extxyz, and with the single
// quotes that ASE reads.
#pragma once

#include "io/lines.hpp"

namespace shiftless::io {

/// The items of a key's value: one for a scalar, and row by row for an array. The key is in lower
/// case, and is found in any. Refuses a line on which it is doubled, or hidden by an open quote.
std::optional<std::vector<std::string>> value_of_key(const std::string& key, const Lines& at);

}  // namespace shiftless::io
