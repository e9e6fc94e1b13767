#include "io/key_values.hpp"

#include <algorithm>

namespace shiftless::io {
namespace {

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(trimmed(text)) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] bool was_left_open() const { return left_open_; }

  bool take(char mark) {
    if (at_end() || rest_.front() != mark) return false;
    rest_ = trimmed(rest_.substr(1));
    return true;
  }

  /// A string or an array, without its quotes, escapes and brackets.
  std::string token(bool is_key) {
    std::string text;
    char quote = 0;
    int depth = 0;
    std::size_t at = 0;
    for (; at < rest_.size(); ++at) {
      const char c = rest_[at];
      if (c == '\\' && at + 1 < rest_.size()) {
        text += rest_[++at];
      } else if (quote != 0) {
        quote = c == quote ? '\0' : quote;
        if (quote != 0) text += c;
      } else if (c == '"' || (c == '\'' && at == 0)) {
        quote = c;
      } else if ((c == '[' || c == '{') && (at == 0 || depth > 0)) {
        ++depth;
      } else if ((c == ']' || c == '}') && depth > 0) {
        --depth;
        text += ' ';
      } else if (depth == 0 && (is_space(c) || (is_key && c == '='))) {
        break;
      } else {
        text += c;
      }
    }
    left_open_ = quote != 0 || depth > 0;
    rest_ = trimmed(rest_.substr(at));
    return text;
  }

 private:
  std::string_view rest_;
  bool left_open_ = false;
};

}  // namespace

std::optional<std::vector<std::string>> value_of_key(const std::string& key, const Lines& at) {
  std::optional<std::string> found;
  for (Scanner scanner(at.text()); !scanner.at_end();) {
    const std::string name = lower_case(scanner.token(true));
    const bool has_value = scanner.take('=');
    const std::string value = has_value ? scanner.token(false) : "";
    if (scanner.was_left_open()) {
      std::string tail = name + (has_value ? "=" : "") + lower_case(value);
      tail.erase(std::remove_if(tail.begin(), tail.end(), is_space), tail.end());
      if (tail.find(key + "=") != std::string::npos)
        at.refuse("a quote or bracket is never closed, and hides " + key);
    }
    if (name != key || !has_value) continue;
    if (found && *found != value) at.refuse(key + " is given twice");
    found = value;
  }
  if (!found) return {};
  std::replace(found->begin(), found->end(), ',', ' ');
  const auto items = split_words(*found);
  return std::vector<std::string>(items.begin(), items.end());
}

}  // namespace shiftless::io
