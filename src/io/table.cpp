// Columns of numbers, with or without a header.
#include <algorithm>

#include "io/formats.hpp"
#include "io/table_header.hpp"

namespace shiftless::io {
namespace {

/// Where rows start with a name, that name may start with the mark of a comment.
void require_no_row(const Lines& comment, const TableLayout& layout) {
  const std::vector<int> numbers = layout.columns.of_numbers();
  const std::string_view line = trimmed(comment.text());
  const std::string_view rest = line.substr(comment_mark(line));
  Cells cells;
  if (std::count(numbers.begin(), numbers.end(), 0) > 0 || starts_with(rest, " ") ||
      !split_cells(rest, layout.separator, cells) || cells.size() != layout.width)
    return;
  if (std::all_of(numbers.begin(), numbers.end(),
                  [&](int column) { return Decimals::is_number(cells[column]); })) {
    comment.refuse(excerpt(line) +
                   " could be a comment or a row; put a blank after its mark, or quote its name");
  }
}

bool is_summary(std::string_view cell) {
  const std::string name = lower_case(cell.substr(0, 12));
  constexpr std::array<std::string_view, 5> words{"total", "grand total", "sum", "mean", "average"};
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    return starts_with(name, word) && cell.size() <= word.size() + 1;
  });
}

}  // namespace

Particles read_table(Lines lines, const Request& request) {
  const std::optional<TableLayout> layout = find_layout(lines, request);
  if (!layout) {
    Particles none;
    none.numbers.resize(request.numbers.size());
    none.labels.resize(request.labels.size());
    none.columns = "no rows";
    none.warnings.push_back(lines.message("the file is empty, and so has no particles"));
    return none;
  }
  Particles particles = layout->columns.start();
  Decimals decimals(layout->separator);
  Cells cells;
  Lines last = lines;
  while (lines.next()) {
    if (is_empty_row(lines.text())) continue;
    if (comment_mark(trimmed(lines.text())) > 0) {
      require_no_row(lines, *layout);
      continue;
    }
    constexpr int longest_cell_in_lines = 100;
    last = lines;
    for (int joined = 0; !split_cells(lines.text(), layout->separator, cells); ++joined) {
      if (joined == longest_cell_in_lines || !lines.extend())
        last.refuse("a quote is never closed");
    }
    if (cells.size() < layout->width || filled_cells(cells) > layout->width)
      lines.refuse_width(layout->width, filled_cells(cells));
    layout->columns.add(particles, cells, lines,
                        [&](std::string_view cell) { return decimals.read(cell, lines); });
  }
  decimals.require_certainty();
  if (const auto name = std::find_if(cells.begin(), cells.end(), is_summary); name != cells.end())
    particles.warnings.push_back(
        last.message("the row " + excerpt(*name) + " counts as a particle"));
  // Two quotes in a row stand for one.
  for (auto& column : particles.labels) {
    for (std::string& label : column) {
      label.erase(std::unique(label.begin(), label.end(),
                              [pending = false](char a, char b) mutable {
                                return pending = !pending && a == '"' && b == '"';
                              }),
                  label.end());
    }
  }
  return particles;
}

}  // namespace shiftless::io
