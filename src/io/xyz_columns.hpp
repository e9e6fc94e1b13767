// Plain XYZ does not name its columns, but their numbers may show that they are not x y z q.
#pragma once

#include <vector>

#include "io/lines.hpp"

namespace shiftless::io {

/// Of the rows that follow. Refuses a first number that is no x, and returns warnings of the last.
std::vector<std::string> check_unnamed_columns(const Lines& comment, bool with_charges);

}  // namespace shiftless::io
