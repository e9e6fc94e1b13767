// CSV and extended XYZ, whose numbers read back to the same bits.
#include <charconv>

#include "io/lines.hpp"
#include "io/writers.hpp"

namespace shiftless::io {
namespace {

void append_number(std::string& out, double value, char after) {
  std::array<char, 32> digits{};
  out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
  out += after;
}

/// A spreadsheet runs a cell that starts like a formula, and makes numbers of 007 and 1E5. An
/// apostrophe marks it as text.
void append_cell(std::string& out, const std::string& text, bool is_number) {
  if (is_number) {
    out += text + ',';
    return;
  }
  const bool would_change = text.find_first_of("=+-@\t\r") == 0 ||
                            (!text.empty() && is_digit(text[0]) && parse_number(text));
  out += would_change ? "\"'" : "\"";
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += "\",";
}

std::string as_word(std::string text) {
  std::replace_if(text.begin(), text.end(), is_space, '_');
  return text.empty() ? "_" : text;
}

bool are_integers(const Label& label) {
  const auto fits = [](const std::string& text) {
    std::int32_t value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return std::to_string(value) == text;
  };
  return std::all_of(label.values.begin(), label.values.end(), fits);
}

/// Whole numbers that are too long for an integer stay text, since a reader might round them.
bool are_reals(const Label& label) {
  const auto is_real = [](const std::string& text) {
    return text.find_first_of(".eE") != std::string::npos;
  };
  const auto has_fortrans_exponent = [](const std::string& text) {
    return text.find_first_of("dD") != std::string::npos;
  };
  const auto& texts = label.values;
  return is_numeric(label) && std::any_of(texts.begin(), texts.end(), is_real) &&
         std::none_of(texts.begin(), texts.end(), has_fortrans_exponent);
}

std::string comment_of(const Results::Frame& frame, const std::string& properties) {
  std::string lattice;
  std::string pbc;
  for (const auto& vector : frame.cell) {
    for (const double x : vector) append_number(lattice, x, ' ');
    pbc += vector == std::array<double, 3>{} ? "F " : "T ";
  }
  lattice.back() = pbc.back() = '"';
  return (pbc.find('T') == std::string::npos ? "" : "Lattice=\"" + lattice + " ") + properties +
         (frame.energy ? " energy=" + shortest(*frame.energy) : "") + " pbc=\"" + pbc + "\n";
}

}  // namespace

void write_csv(OutputFile& file, const Results& results) {
  std::string header;
  std::vector<bool> is_number;
  for (const Label& label : results.labels) {
    header += label.name + ',';
    is_number.push_back(is_numeric(label));
  }
  for (const Field& field : results.fields) {
    for (const std::string& column : field.columns) header += column + ',';
  }
  header.back() = '\n';
  file.write(header);
  write_rows(file, results.rows(), [&](std::string& out, std::size_t row) {
    for (std::size_t i = 0; i < is_number.size(); ++i)
      append_cell(out, results.labels[i].values[row], is_number[i]);
    for (const Field& field : results.fields) {
      for (std::size_t i = 0; i < field.width(); ++i)
        append_number(out, field.values[row * field.width() + i], ',');
    }
    out.back() = '\n';
  });
}

void write_xyz(OutputFile& file, const Results& results) {
  const std::size_t dimension = results.dimension;
  const Label* species = nullptr;
  std::vector<const Label*> others;
  std::string properties = "Properties=species:S:1:pos:R:3";
  for (const Label& label : results.labels) {
    if (species == nullptr && (label.name == "species" || label.name == "element")) {
      species = &label;
    } else {
      others.push_back(&label);
      properties += ":" + label.name +
                    (are_integers(label) ? ":I:1"
                     : are_reals(label)  ? ":R:1"
                                         : ":S:1");
    }
  }
  for (const Field& field : results.fields)
    properties +=
        ":" + field.name + ":R:" + std::to_string(width_in_space(field.width(), dimension));
  std::size_t first = 0;
  for (const Results::Frame& frame : results.frames) {
    file.write(std::to_string(frame.rows) + "\n" + comment_of(frame, properties));
    write_rows(file, frame.rows, [&](std::string& out, std::size_t within) {
      const std::size_t row = first + within;
      const auto append = [&](double value) { append_number(out, value, ' '); };
      out += species == nullptr ? "X " : as_word(species->values[row]) + ' ';
      in_space(results.points, dimension, dimension, row, append);
      for (const Label* label : others) out += as_word(label->values[row]) + ' ';
      for (const Field& field : results.fields)
        in_space(field.values, field.width(), dimension, row, append);
      out.back() = '\n';
    });
    first += frame.rows;
  }
}

}  // namespace shiftless::io
