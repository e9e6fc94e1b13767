// Tripos's MOL2: for each molecule, a few lines about it, and then sections, of which one has the
// atoms.
#include "io/columns.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
namespace {

/// Empty if the line starts none.
std::string section_of(std::string_view line) {
  const std::string start = lower_case(trimmed(line));
  return starts_with(start, "@<tripos>") ? start.substr(9) : "";
}

bool next_entry(Lines& lines) {
  while (lines.next_filled()) {
    if (trimmed(lines.text())[0] != '#') return true;
  }
  return false;
}

}  // namespace

bool is_mol2(Lines lines) { return next_entry(lines) && !section_of(lines.text()).empty(); }

std::vector<Lines> molecules_of_mol2(Lines lines) {
  return lines.split_before([](std::string_view line) { return section_of(line) == "molecule"; });
}

Particles read_mol2(Lines lines, const Request& request) {
  if (!request.positions.empty() || !request.charge_column.empty())
    lines.refuse("--columns and --charge-column do not apply to this format");
  const auto skip_to = [&](const std::string& section, const auto& see) {
    while (next_entry(lines)) {
      if (section_of(lines.text()) == section) return;
      see();
    }
    lines.refuse("the section " + section + " is missing");
  };
  skip_to("molecule", [] {});
  // The name may be blank.
  if (!lines.next() || !lines.next_filled()) lines.refuse("the count of atoms is missing");
  const std::size_t count = lines.count(split_words(lines.text())[0]);
  skip_to("atom", [&] {
    if (request.charges && lower_case(trimmed(lines.text())) == "no_charges")
      lines.refuse("this molecule has no charges, and can serve only as targets");
  });

  std::vector<std::string> names{"id", "name", "x", "y", "z", "type"};
  if (request.charges) names.insert(names.end(), {"residue_id", "residue", "charge"});
  const Columns columns(names, request, lines.message(""), Masses::yield_to_charges);
  Particles particles = columns.start();
  std::size_t rows = 0;
  for (; next_entry(lines) && section_of(lines.text()).empty(); ++rows) {
    const std::vector<std::string_view> words = split_words(lines.text());
    // Flags such as BACKBONE may follow. A further number would mean that a name has a blank.
    if (words.size() < names.size() || (words.size() > 9 && parse_number(words[9])))
      lines.refuse_width(names.size(), words.size());
    columns.add(particles, words, lines);
  }
  if (rows != count)
    lines.refuse("the molecule claims " + std::to_string(count) + " atoms, but there are " +
                 std::to_string(rows));
  do {
    if (section_of(lines.text()) == "crysin")
      particles.warnings.push_back(
          lines.message("the crystal's cell and symmetry are not used; --cell gives a cell"));
  } while (next_entry(lines));
  return particles;
}

}  // namespace shiftless::io
