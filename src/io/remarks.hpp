// What free text, such as a comment, says of the columns of a file that has no header.
#pragma once

#include <vector>

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {

/// The names in a list that counts all columns, as in `1:mass 2:x` or with a line for each. Those
/// of coordinates become x, y and z. Empty if there is no such list.
std::vector<std::string> numbered_names(const std::vector<Lines>& remarks, std::size_t width);

/// Refuses a remark that has the coordinates and the charge in another order than the usual one.
void require_usual_order(const Lines& remark, const Request& request);

}  // namespace shiftless::io
