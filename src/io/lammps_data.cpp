// A data file of LAMMPS: a title, a header with the box, and sections, of which one has the atoms.
#include <cmath>

#include "io/columns.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
namespace {

using Words = std::vector<std::string_view>;

/// Moves to the next line that has words before any comment.
bool next_words(Lines& lines, Words& words) {
  while (lines.next()) {
    split_words(lines.text().substr(0, lines.text().find('#')), words);
    if (!words.empty()) return true;
  }
  return false;
}

bool is_heading(const Words& words) { return !parse_number(words[0]); }

struct DataHeader {
  std::optional<std::size_t> atoms;
  /// As in LAMMPS, where the file has no bounds.
  FileCell cell{{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {true, true, true}, FileCell::Flags::usual};

  void take(const Words& words, const Lines& at) {
    const auto number = [&](int i) { return at.number(words[i]); };
    if (words.size() == 2 && words[1] == "atoms") atoms = at.count(words[0]);
    if (words.size() == 6 && words[3] == "xy") {
      cell.vectors[1][0] = number(0);
      cell.vectors[2][0] = number(1);
      cell.vectors[2][1] = number(2);
    }
    for (std::size_t axis = 0; axis < 3 && words.size() == 4; ++axis) {
      if (words[3] == std::array{"avec", "bvec", "cvec"}[axis])
        cell.vectors[axis] = {number(0), number(1), number(2)};
      if (words[2] != std::array{"xlo", "ylo", "zlo"}[axis]) continue;
      const double length = cell.vectors[axis][axis] = number(1) - number(0);
      if (!(length > 0) || std::isinf(length)) at.refuse("the box has no positive, finite length");
    }
  }
};

/// Of the style that the comment after Atoms names.
std::vector<std::string> names_of_style(const Lines& at) {
  const std::size_t mark = at.text().find('#');
  const Words comment =
      split_words(mark == std::string_view::npos ? "" : at.text().substr(mark + 1));
  const std::string_view style = comment.empty() ? "" : comment[0].substr(0, comment[0].find('/'));
  if (style == "full") return {"id", "mol", "type", "q", "x", "y", "z"};
  if (style == "charge") return {"id", "type", "q", "x", "y", "z"};
  if (style == "atomic") return {"id", "type", "x", "y", "z"};
  if (style == "bond" || style == "angle" || style == "molecular")
    return {"id", "mol", "type", "x", "y", "z"};
  return {};
}

Particles read_section_of_atoms(Lines& lines, std::size_t count, const Request& request) {
  std::vector<std::string> names = names_of_style(lines);
  if (names.empty() && request.positions.empty()) {
    lines.refuse(
        "the atom style is not given, or is none of full, charge, atomic and molecular; name it "
        "as in 'Atoms # full', or pass --columns");
  }
  const std::string place = lines.message("");
  Words words;
  bool has_row = next_words(lines, words) && !is_heading(words);
  const std::size_t width = has_row ? words.size() : names.size();
  // Three image flags may follow.
  if (request.positions.empty() && width != names.size() && width != names.size() + 3) {
    lines.refuse("expected " + std::to_string(names.size()) + " columns for this style, found " +
                 std::to_string(width));
  }
  names.resize(width);
  const Columns columns(names, request, place, Masses::yield_to_charges);
  Particles particles = columns.start();
  std::size_t rows = 0;
  for (; has_row; ++rows, has_row = next_words(lines, words) && !is_heading(words)) {
    if (words.size() != width) lines.refuse_width(width, words.size());
    columns.add(particles, words, lines);
  }
  if (rows != count) {
    lines.refuse("the header claims " + std::to_string(count) + " atoms, but there are " +
                 std::to_string(rows));
  }
  return particles;
}

}  // namespace

bool is_lammps_data(Lines lines) {
  lines.next();
  bool has_count = false;
  Words words;
  // Each line of the header ends in a word.
  while (next_words(lines, words) && !is_heading(words) && !parse_number(words.back())) {
    has_count = has_count || (words.size() == 2 && words[1] == "atoms");
    if (has_count && (words.back() == "xhi" || words.back() == "avec")) return true;
  }
  return false;
}

Particles read_lammps_data(Lines lines, const Request& request) {
  lines.next();
  DataHeader header;
  Words words;
  bool has_line = false;
  while ((has_line = next_words(lines, words)) && !is_heading(words)) header.take(words, lines);
  while (has_line && !(words.size() == 1 && words[0] == "Atoms"))
    has_line = next_words(lines, words);
  if (!has_line) lines.refuse("the file ends before the section Atoms");
  Particles particles = read_section_of_atoms(lines, header.atoms.value_or(0), request);
  particles.cell = header.cell;
  return particles;
}

}  // namespace shiftless::io
