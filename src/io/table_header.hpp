// What stands above a table's rows: titles, comments, and perhaps the names of its columns.
#pragma once

#include "io/cells.hpp"
#include "io/columns.hpp"

namespace shiftless::io {

struct TableLayout {
  char separator;
  std::size_t width;
  Columns columns;
};

/// Leaves `lines` just before the first row. Nothing, if there is neither a header nor a row.
std::optional<TableLayout> find_layout(Lines& lines, const Request& request);

}  // namespace shiftless::io
