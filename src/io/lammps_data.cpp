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
  double types = HUGE_VAL;
  bool has_bonds = false, has_masses = false;
  /// As in LAMMPS, where the file has no bounds.
  FileCell cell{{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {true, true, true}, FileCell::Flags::usual};

  void take(const Words& words, const Lines& at) {
    const auto number = [&](int i) { return at.number(words[i]); };
    if (words.size() == 2 && words[1] == "atoms") atoms = at.count(words[0]);
    if (words.size() == 3 && words[1] == "atom" && words[2] == "types") types = number(0);
    if (words.size() == 2 && words[1] == "bonds") has_bonds = number(0) > 0;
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

/// That the comment after Atoms names.
std::string_view style_at(const Lines& at) {
  const std::size_t mark = at.text().find('#');
  const Words comment =
      split_words(mark == std::string_view::npos ? "" : at.text().substr(mark + 1));
  return comment.empty() ? "" : comment[0].substr(0, comment[0].find('/'));
}

std::vector<std::string> names_of_style(std::string_view style) {
  if (style == "full") return {"id", "mol", "type", "q", "x", "y", "z"};
  if (style == "charge") return {"id", "type", "q", "x", "y", "z"};
  if (style == "atomic") return {"id", "type", "x", "y", "z"};
  if (style == "bond" || style == "angle" || style == "molecular")
    return {"id", "mol", "type", "x", "y", "z"};
  return {};
}

bool fits_row(const std::vector<std::string>& names, const Words& words, const DataHeader& header) {
  if (words.size() != names.size() && words.size() != names.size() + 3) return false;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string name = i < names.size() ? names[i] : "image";
    const double value = parse_number(words[i]).value_or(NAN);
    const bool is_whole = words[i].find_first_not_of("-0123456789") == std::string_view::npos;
    // A type may have a label.
    if (name == "type" && !std::isnan(value) && !(is_whole && value >= 1 && value <= header.types))
      return false;
    if ((name == "mol" || name == "image") && !is_whole) return false;
    if ((name == "size" && value < 0) || (name == "density" && value <= 0)) return false;
  }
  return true;
}

/// The one that all rows fit. Spheres and the like have as many columns as `full`.
std::string_view infer_style(Lines lines, const DataHeader& header) {
  const Lines heading = lines;
  std::vector<std::pair<std::string_view, std::vector<std::string>>> styles;
  for (const std::string_view style : {"full", "molecular", "charge", "atomic"}) {
    if (!header.has_bonds || styles.size() < 2) styles.emplace_back(style, names_of_style(style));
  }
  if (!header.has_bonds && !header.has_masses)
    styles.push_back({"sphere", {"id", "type", "size", "density", "x", "y", "z"}});
  for (Words words; next_words(lines, words) && !is_heading(words);) {
    const auto misfits = [&](const auto& style) { return !fits_row(style.second, words, header); };
    styles.erase(std::remove_if(styles.begin(), styles.end(), misfits), styles.end());
  }
  if (styles.size() == 1 && styles[0].first != "sphere") return styles[0].first;
  std::string fitting;
  for (const auto& style : styles)
    fitting += (fitting.empty() ? "" : " or ") + std::string(style.first);
  heading.refuse("the atom style is not given, and " +
                 (styles.empty() ? "none that is known fits" : "could be " + fitting) +
                 "; name it as in 'Atoms # full', or pass --columns");
}

Particles read_section_of_atoms(Lines& lines, const DataHeader& header, const Request& request) {
  const std::size_t count = header.atoms.value_or(0);
  const bool is_inferred = style_at(lines).empty() && request.positions.empty();
  const std::string_view style = is_inferred ? infer_style(lines, header) : style_at(lines);
  std::vector<std::string> names = names_of_style(style);
  if (names.empty() && request.positions.empty())
    lines.refuse("the atom style is none of full, charge, atomic and molecular; pass --columns");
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
  if (is_inferred)
    particles.warnings.push_back(place + "the atom style is not given, and is taken to be " +
                                 std::string(style) + ", which alone fits");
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
  for (; has_line && !(words.size() == 1 && words[0] == "Atoms");
       has_line = next_words(lines, words))
    header.has_masses = header.has_masses || words[0] == "Masses";
  if (!has_line) lines.refuse("the file ends before the section Atoms");
  Particles particles = read_section_of_atoms(lines, header, request);
  particles.cell = header.cell;
  return particles;
}

}  // namespace shiftless::io
