// PQR: the atom records of a PDB file, ending in x, y, z, charge and radius.
#include <algorithm>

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
      "title turn ";
  return known.find(" " + record + " ") != std::string::npos;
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
std::optional<Words> by_columns(std::string_view line) {
  if (line.size() < 55 || line[34] != '.' || line[42] != '.' || line[50] != '.') return {};
  Words numbers{trimmed(line.substr(30, 8)), trimmed(line.substr(38, 8)),
                trimmed(line.substr(46, 8))};
  for (const std::string_view field : fields_of(line.substr(54))) numbers.push_back(field);
  return numbers.size() == 5 && all_numbers(numbers) ? std::optional(numbers) : std::nullopt;
}

}  // namespace

bool is_pqr(Lines lines) {
  while (lines.next_filled()) {
    const std::string record = record_of(lines.text());
    if (is_atom(record)) return by_blanks(lines.text()) || by_columns(lines.text());
    if (!is_other_record(record) && trimmed(lines.text())[0] != '#') return false;
  }
  return false;
}

Particles read_pqr(Lines lines, const Request& request) {
  Particles particles;
  bool model_has_ended = false;
  while (lines.next_filled()) {
    const std::string record = record_of(lines.text());
    if (!is_atom(record)) {
      if (!is_other_record(record) && trimmed(lines.text())[0] != '#') {
        lines.refuse(excerpt(trimmed(lines.text())) + " is no record of a PQR file");
      }
      model_has_ended = model_has_ended || ((record == "endmdl" || record == "model") &&
                                            !particles.coordinates.empty());
      continue;
    }
    if (model_has_ended) lines.refuse("a second model starts; the file must hold a single one");
    std::optional<Words> numbers = by_blanks(lines.text());
    if (!numbers) numbers = by_columns(lines.text());
    if (!numbers)
      lines.refuse(
          "an atom must end in its residue number and the five numbers x, y, z, charge and radius");
    const auto value = [&](int field) { return lines.number((*numbers)[field]); };
    add_particle(particles, {value(0), value(1), value(2)}, value(3), lines, request);
  }
  if (particles.coordinates.empty()) lines.refuse("there is no ATOM or HETATM record");
  return particles;
}

}  // namespace shiftless::io
