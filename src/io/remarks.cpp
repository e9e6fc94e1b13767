#include "io/remarks.hpp"

#include <algorithm>

#include "io/columns.hpp"

namespace shiftless::io {
namespace {

/// Runs of letters and runs of digits, in lower case.
std::vector<std::string> tokens_of(std::string_view text) {
  const auto kind_of = [](char c) { return is_digit(c) ? 1 : c >= 'a' && c <= 'z' ? 2 : 0; };
  std::vector<std::string> tokens;
  int last = 0;
  for (const char c : lower_case(text)) {
    const int kind = kind_of(c);
    if (kind != 0 && kind != last) tokens.emplace_back();
    if (kind != 0) tokens.back() += c;
    last = kind;
  }
  return tokens;
}

/// x, y or z for a coordinate, q for a charge or a mass, and else nothing.
char role_of(const std::string& word) {
  for (const std::string axis : {"x", "y", "z"}) {
    for (const std::string affix : {"", "pos", "position", "coord", "coordinate", "r", "u"}) {
      if (word == affix + axis || word == axis + affix) return axis[0];
    }
  }
  return is_name_of_charge(word) || is_name_of_mass(word) ? 'q' : '\0';
}

/// Velocities and forces have axes too.
bool is_other_vector(const std::string& word) {
  return word == "v" || word == "f" || word == "a" || starts_with(word, "vel") ||
         starts_with(word, "force") || starts_with(word, "acc");
}

std::string name_among(const std::vector<std::string>& words) {
  const auto known = std::find_if(words.begin(), words.end(), role_of);
  if (known == words.end() || std::any_of(words.begin(), known, is_other_vector))
    return words.front();
  return role_of(*known) == 'q' ? *known : std::string(1, role_of(*known));
}

}  // namespace

std::vector<std::string> numbered_names(const std::vector<Lines>& remarks, std::size_t width) {
  std::vector<std::string> tokens;
  for (const Lines& remark : remarks) {
    for (std::string& token : tokens_of(remark.text())) tokens.push_back(std::move(token));
  }
  for (const std::size_t first : {0, 1}) {
    std::vector<std::vector<std::string>> entries;
    for (const std::string& token : tokens) {
      const bool is_named = entries.empty() || !entries.back().empty();
      if (token == std::to_string(first) && entries.size() < 2) {
        entries.assign(1, {});
      } else if (is_named && !entries.empty() && token == std::to_string(first + entries.size())) {
        entries.emplace_back();
      } else if (!entries.empty() && !is_digit(token[0])) {
        entries.back().push_back(token);
      }
    }
    if (entries.size() != width || entries.back().empty()) continue;
    std::vector<std::string> names(width);
    std::transform(entries.begin(), entries.end(), names.begin(), name_among);
    if (std::count(names.begin(), names.end(), "x") > 0 &&
        std::count(names.begin(), names.end(), "y") > 0)
      return names;
  }
  return {};
}

void require_usual_order(const Lines& remark, const Request& request) {
  std::string roles;
  for (const std::string& word : tokens_of(remark.text())) {
    // An m that follows a coordinate may be its unit.
    const bool may_be_unit = word == "m" && !roles.empty();
    if (role_of(word) != '\0' && !may_be_unit) roles += role_of(word);
  }
  std::string axes = roles;
  axes.erase(std::remove(axes.begin(), axes.end(), 'q'), axes.end());
  const std::string usual = std::string("xyz").substr(0, request.dimension);
  const bool has_all = std::all_of(usual.begin(), usual.end(),
                                   [&](char axis) { return axes.find(axis) != std::string::npos; });
  const bool has_strength_first =
      roles.find('q') < roles.rfind(usual.back()) && roles.rfind('q') < roles.rfind(usual.back());
  if (has_all && (axes.find(usual) == std::string::npos || has_strength_first)) {
    remark.refuse(excerpt(trimmed(remark.text())) + " has the columns in another order than " +
                  (request.dimension == 3 ? "x y z q" : "x y q") +
                  "; give them a header, or pass --columns");
  }
}

}  // namespace shiftless::io
