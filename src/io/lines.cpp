#include "io/lines.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/particles.hpp"

namespace shiftless::io {

bool Lines::next() {
  if (rest_.empty()) return false;
  const std::size_t length = std::min(rest_.find('\n'), rest_.size());
  line_ = rest_.substr(0, length);
  rest_.remove_prefix(std::min(length + 1, rest_.size()));
  ++number_;
  if (length > longest_line)
    refuse("the line is longer than the limit of " + std::to_string(longest_line) + " bytes");
  return true;
}

bool Lines::next_filled() {
  while (next()) {
    if (!trimmed(line_).empty()) return true;
  }
  return false;
}

bool Lines::extend() {
  const char* start = line_.data();
  if (!next()) return false;
  line_ = {start, static_cast<std::size_t>(line_.data() + line_.size() - start)};
  return true;
}

std::string Lines::message(const std::string& cause) const {
  return *name_ + ":" + std::to_string(std::max<std::size_t>(number_, 1)) + ": " + cause;
}

void Lines::refuse(const std::string& cause) const { throw FileError(message(cause)); }

double Lines::number(std::string_view word) const {
  const std::optional<double> value = parse_number(word);
  if (!value) refuse(word.empty() ? "a value is missing" : excerpt(word) + " is not a number");
  if (!std::isfinite(*value))
    refuse(excerpt(word) + " is not a finite number within the range of a double");
  return *value;
}

std::size_t Lines::count(std::string_view word) const {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || end != word.data() + word.size())
    refuse(excerpt(word) + " is not a possible count");
  return value;
}

std::optional<double> parse_number(std::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  const char* last = word.data() + word.size();
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), last, value);
  if (error == std::errc::invalid_argument) return {};
  if (end == last) return error == std::errc{} ? value : NAN;
  if (*end != 'D' && *end != 'd') return {};
  std::string respelt(word);
  respelt[end - word.data()] = 'e';
  return parse_number(respelt);
}

std::string shortest(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(words.back().size()))) {
    words.push_back(
        text.substr(0, std::find_if(text.begin(), text.end(), is_space) - text.begin()));
  }
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  split_words(text, words);
  return words;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string extension_of(const std::string& path) {
  const std::size_t dot = path.find_last_of("./");
  return dot != std::string::npos && path[dot] == '.' ? lower_case(path.substr(dot)) : "";
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string result(text.substr(0, longest));
  std::replace_if(
      result.begin(), result.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + result + (text.size() > longest ? "...'" : "'");
}

}  // namespace shiftless::io
