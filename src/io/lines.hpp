// Text as lines, words and numbers, whatever the encoding, the line ends and the locale.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace shiftless::io {

inline constexpr std::size_t longest_line = std::size_t{1} << 22U;

/// From UTF-16 if need be, without a byte-order mark, and with plain line ends, spaces and minuses.
std::string decode(std::string bytes, const std::string& name);

/// From UTF-8, or if it is none from Windows's Western code page, which includes Latin-1.
std::u32string code_points_of(const std::string& text);

/// A place in decoded text. A copy looks ahead without moving the original.
class Lines {
 public:
  Lines(std::string_view text, const std::string& name) : rest_(text), name_(&name) {}

  /// False at the end of the text.
  bool next();
  /// Skips lines that are blank.
  bool next_filled();
  /// Makes the next line a part of this one.
  bool extend();

  /// The rest of the text in pieces, each but the first from a line on that `starts` one.
  template <class Starts>
  [[nodiscard]] std::vector<Lines> split_before(Starts starts) const {
    std::vector<Lines> pieces{*this};
    bool has_started = false;
    for (Lines before = *this, at = *this; at.next(); before = at) {
      if (!starts(at.text()) || !std::exchange(has_started, true)) continue;
      pieces.back().rest_.remove_suffix(before.rest_.size());
      pieces.push_back(before);
    }
    return pieces;
  }

  [[nodiscard]] std::string_view text() const { return line_; }
  [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }

  [[nodiscard]] std::string message(const std::string& cause) const;
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void refuse_width(std::size_t expected, std::size_t found) const {
    refuse("expected " + std::to_string(expected) + " columns, found " + std::to_string(found));
  }

  /// A finite number, or a refusal.
  [[nodiscard]] double number(std::string_view word) const;
  [[nodiscard]] std::size_t count(std::string_view word) const;

 private:
  std::string_view rest_, line_;
  std::size_t number_ = 0;
  const std::string* name_;
};

/// Also takes a leading plus and Fortran's D. What is beyond the range of a double gives NaN.
std::optional<double> parse_number(std::string_view word);

/// The fewest digits that read back to the same bits.
std::string shortest(double value);

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

void split_words(std::string_view text, std::vector<std::string_view>& words);
std::vector<std::string_view> split_words(std::string_view text);
std::string lower_case(std::string_view text);
/// With its dot, in lower case.
std::string extension_of(const std::string& path);
/// Fit for a message: short, and without control characters.
std::string excerpt(std::string_view text);

}  // namespace shiftless::io
