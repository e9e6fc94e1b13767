#include "io/results.hpp"

#include <cmath>
#include <map>

#include "io/lines.hpp"
#include "io/particles.hpp"
#include "io/writers.hpp"

namespace shiftless::io {

OutputFormat output_format_of(const std::string& path) {
  const std::map<std::string, OutputFormat> formats{
      {".npy", OutputFormat::npy}, {".npz", OutputFormat::npz}, {".vtk", OutputFormat::vtk},
      {".vtu", OutputFormat::vtu}, {".xyz", OutputFormat::xyz}, {".extxyz", OutputFormat::xyz}};
  const auto found = formats.find(extension_of(path));
  return found == formats.end() ? OutputFormat::csv : found->second;
}

std::optional<Field> as_numbers(const Label& label) {
  Field field{label.name, {label.name}};
  for (const std::string& text : label.values) {
    const double value = parse_number(text).value_or(NAN);
    const bool is_padded = text.size() > 1 && text[0] == '0' && is_digit(text[1]);
    if (!(std::abs(value) < 0x1p53) || is_padded) return {};
    field.values.push_back(value);
  }
  return field;
}

bool is_numeric(const Label& label) {
  const auto could_be_name = [](const std::string& text) {
    return text.find_first_of("eEdD") != std::string::npos &&
           text.find_first_of(".+-") == std::string::npos;
  };
  const auto is_plainly_real = [](const std::string& text) {
    return text.find_first_of(".+-") != std::string::npos;
  };
  const auto& texts = label.values;
  return as_numbers(label) && (std::none_of(texts.begin(), texts.end(), could_be_name) ||
                               std::any_of(texts.begin(), texts.end(), is_plainly_real));
}

std::vector<Field> labels_as_numbers(const Results& results) {
  std::vector<Field> fields;
  fields.reserve(results.labels.size());
  for (const Label& label : results.labels) fields.push_back(as_numbers(label).value());
  return fields;
}

void require_room_for(const Label& label, OutputFormat format) {
  const bool holds_text =
      format == OutputFormat::csv || format == OutputFormat::npz || format == OutputFormat::xyz;
  if (!holds_text && !as_numbers(label)) {
    throw FileError("the column " + excerpt(label.name) +
                    " has text, which only CSV, .npz and .xyz can hold");
  }
}

void write_results(const std::string& path, OutputFormat format, const Results& results) {
  for (const Label& label : results.labels) require_room_for(label, format);
  OutputFile file(path);
  constexpr std::array writers{write_csv, write_npy, write_npz, write_vtk, write_vtu, write_xyz};
  writers.at(static_cast<std::size_t>(format))(file, results);
  file.commit();
}

}  // namespace shiftless::io
