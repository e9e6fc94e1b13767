// PDB and its kin: the atoms of PQR end in x, y, z, charge and radius, and those of PDBQT add a
// charge and a type to PDB's.
#include <algorithm>

#include "io/columns.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
namespace {

using Words = std::vector<std::string_view>;

/// The letters that start the line; a long serial number may touch them.
std::string record_of(std::string_view line) {
  const std::string start = lower_case(trimmed(line).substr(0, 6));
  return start.substr(0, start.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
}

bool is_atom(const std::string& record) { return record == "atom" || record == "hetatm"; }

bool is_other_record(const std::string& record) {
  const std::string known =
      " anisou author caveat cispep compnd conect cryst dbref end endmdl expdta formul header "
      "helix het"
      " hetnam hetsyn hydbnd jrnl keywds link master mdltyp model modres mtrix nummdl obslte origx "
      "remark"
      " revdat scale seqadv seqres sheet sigatm siguij site sltbrg source split sprsde ssbond ter "
      "title turn "
      "user ftnote tvect root endroo branch endbra torsdo begin ";
  return known.find(" " + record + " ") != std::string::npos;
}

/// Programs make up records. One that could be a damaged atom is none of those.
bool is_made_up_record(std::string_view line) {
  const Words words = split_words(line);
  const auto is_real = [](std::string_view word) {
    return word.find('.') != std::string_view::npos && is_digit(word.back());
  };
  const std::string record = record_of(line);
  const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  return record.size() >= 4 && is_upper(line[0]) && is_upper(line[1]) &&
         record.find_first_not_of("hetatom") != std::string::npos &&
         std::none_of(words.begin(), words.end(), is_real);
}

/// Words, also split where a minus sign touches the number before it.
Words fields_of(std::string_view text) {
  Words fields;
  for (std::string_view word : split_words(text)) {
    for (std::size_t i = 1; i < word.size(); ++i) {
      if (word[i] != '-' || !is_digit(word[i - 1])) continue;
      fields.push_back(word.substr(0, i));
      word.remove_prefix(i);
      i = 0;
    }
    fields.push_back(word);
  }
  // Some programs end the line with the element.
  if (!fields.empty() && fields.back().size() <= 2 && !parse_number(fields.back()))
    fields.pop_back();
  return fields;
}

bool all_numbers(const Words& words) {
  return std::all_of(words.begin(), words.end(),
                     [](std::string_view word) { return parse_number(word).has_value(); });
}

/// The last five fields, if a residue number stands before them.
std::optional<Words> by_blanks(std::string_view line) {
  const Words fields = fields_of(line);
  constexpr std::size_t fewest = 8;
  if (fields.size() < fewest) return {};
  const Words numbers(fields.end() - 5, fields.end());
  const std::string_view residue = fields[fields.size() - 6];
  if (residue.find('.') != std::string_view::npos ||
      std::none_of(residue.begin(), residue.end(), is_digit))
    return {};
  // With a field missing, the residue number would pass for x.
  const auto has_point = [](std::string_view word) {
    return word.find('.') != std::string_view::npos;
  };
  if (!has_point(numbers[0]) && has_point(numbers[1]) && has_point(numbers[2])) return {};
  return all_numbers(numbers) ? std::optional(numbers) : std::nullopt;
}

/// PDB's own columns: three coordinates as %8.3f from column 31 on.
std::optional<Words> coordinates_by_columns(std::string_view line) {
  if (line.size() < 54 || line[34] != '.' || line[42] != '.' || line[50] != '.') return {};
  return Words{trimmed(line.substr(30, 8)), trimmed(line.substr(38, 8)),
               trimmed(line.substr(46, 8))};
}

std::optional<Words> by_columns(std::string_view line) {
  std::optional<Words> numbers = coordinates_by_columns(line);
  if (!numbers) return {};
  for (const std::string_view field : fields_of(line.substr(54))) numbers->push_back(field);
  return numbers->size() == 5 && all_numbers(*numbers) ? numbers : std::nullopt;
}

/// An occupancy and a temperature factor follow as %6.2f, or nothing does.
bool is_atom_of_pdb(std::string_view line) {
  if (!coordinates_by_columns(line)) return false;
  if (trimmed(line.substr(54, 12)).empty()) return true;
  const auto occupancy = parse_number(trimmed(line.substr(54, 6)));
  return line.size() >= 66 && line[57] == '.' && line[63] == '.' &&
         (line.size() == 66 || !is_digit(line[66])) && occupancy >= 0 && occupancy <= 1;
}

/// The coordinates, and the charge that stands between PDB's numbers and the type.
std::optional<Words> numbers_of_pdbqt(std::string_view line) {
  std::optional<Words> numbers = coordinates_by_columns(line);
  const Words last = split_words(line.substr(std::min<std::size_t>(66, line.size())));
  if (!numbers || last.size() != 2 || last[0].find('.') == std::string_view::npos ||
      parse_number(last[1]))
    return {};
  numbers->push_back(last[0]);
  return numbers;
}

/// The serial number and the atom's name, which PQR need not keep in PDB's columns.
Words labels_of(std::string_view line) {
  if (coordinates_by_columns(line))
    return {trimmed(line.substr(6, 5)), trimmed(line.substr(12, 4))};
  Words words = split_words(trimmed(line).substr(record_of(line).size()));
  words.resize(2);
  return words;
}

template <class Numbers>
Particles read_records(Lines lines, const Request& request, std::vector<std::string> names,
                       const Numbers& numbers_in) {
  if (!request.positions.empty() || !request.charge_column.empty())
    lines.refuse("--columns and --charge-column do not apply to this format");
  names.insert(names.end(), {"id", "name"});
  const Columns columns(names, request, lines.message(""), Masses::yield_to_charges);
  Particles particles = columns.start();
  bool has_ended = false;
  while (lines.next_filled()) {
    const std::string record = record_of(lines.text());
    if (!is_atom(record)) {
      if (!is_other_record(record) && trimmed(lines.text())[0] != '#' &&
          !is_made_up_record(lines.text()))
        lines.refuse(excerpt(trimmed(lines.text())) + " is no record of a PQR or PDB file");
      has_ended = has_ended || (record == "end" && !particles.coordinates.empty());
      continue;
    }
    if (has_ended && particles.warnings.empty()) {
      particles.warnings.push_back(lines.message(
          "atoms follow END, and are summed with those before; MODEL would start a frame"));
    }
    Words words = numbers_in(lines);
    for (const std::string_view label : labels_of(lines.text())) words.push_back(label);
    columns.add(particles, words, lines);
  }
  if (particles.coordinates.empty()) lines.refuse("there is no ATOM or HETATM record");
  return particles;
}

}  // namespace

bool is_pdb(Lines lines) {
  bool has_atoms = false;
  while (lines.next_filled()) {
    const std::string record = record_of(lines.text());
    if (is_atom(record) ? !is_atom_of_pdb(lines.text())
                        : !has_atoms && !is_other_record(record) && trimmed(lines.text())[0] != '#')
      return false;
    has_atoms = has_atoms || is_atom(record);
  }
  return has_atoms;
}

bool is_pdbqt(Lines lines) {
  if (!is_pdb(lines)) return false;
  while (lines.next_filled()) {
    if (is_atom(record_of(lines.text()))) return numbers_of_pdbqt(lines.text()).has_value();
  }
  return false;
}

bool is_pqr(Lines lines) {
  while (lines.next_filled()) {
    const std::string record = record_of(lines.text());
    if (is_atom(record)) return by_blanks(lines.text()) || by_columns(lines.text());
    if (!is_other_record(record) && trimmed(lines.text())[0] != '#') return false;
  }
  return false;
}

std::vector<Lines> models_of(Lines lines) {
  return lines.split_before([may_start = true](std::string_view line) mutable {
    const std::string record = record_of(line);
    may_start = may_start || record == "model" || record == "endmdl";
    return is_atom(record) && std::exchange(may_start, false);
  });
}

Particles read_pdb(Lines lines, const Request& request) {
  if (request.charges) lines.refuse("a PDB file has no charges; convert it to PQR");
  return read_records(lines, request, {"x", "y", "z"}, [](const Lines& at) {
    const std::optional<Words> numbers = coordinates_by_columns(at.text());
    if (!numbers) at.refuse("an atom must have x, y and z in the columns 31 to 54");
    return *numbers;
  });
}

Particles read_pdbqt(Lines lines, const Request& request) {
  return read_records(lines, request, {"x", "y", "z", "charge"}, [](const Lines& at) {
    const std::optional<Words> numbers = numbers_of_pdbqt(at.text());
    if (!numbers)
      at.refuse(
          "an atom must have x, y and z in the columns 31 to 54, and a charge and a type after "
          "column 66");
    return *numbers;
  });
}

Particles read_pqr(Lines lines, const Request& request) {
  Particles particles =
      read_records(lines, request, {"x", "y", "z", "charge", "radius"}, [](const Lines& at) {
        std::optional<Words> numbers = by_blanks(at.text());
        if (!numbers) numbers = by_columns(at.text());
        if (!numbers) {
          at.refuse(
              "an atom must end in its residue number and the five numbers x, y, z, charge and "
              "radius");
        }
        return *numbers;
      });
  if (request.charges && is_pdb(lines))
    particles.warnings.push_back(
        lines.message("this looks like PDB, whose occupancies are no charges"));
  return particles;
}

}  // namespace shiftless::io
