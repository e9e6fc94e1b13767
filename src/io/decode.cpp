#include <iconv.h>

#include <algorithm>

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {
namespace {

using namespace std::string_view_literals;

/// Null if the text is in bytes. Without a mark, UTF-16 shows by the zero half of each character.
const char* wide_encoding(std::string_view bytes) {
  if (starts_with(bytes, "\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE")) return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

[[noreturn]] void refuse_at(std::string_view before, const std::string& name,
                            const std::string& cause) {
  throw FileError(name + ":" + std::to_string(std::count(before.begin(), before.end(), '\n') + 1) +
                  ": " + cause);
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw FileError(name + ": this system cannot read " + encoding);
  std::string text(bytes.size() / 2 * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0)
    refuse_at(text, name, std::string("the text is broken or cut short as ") + encoding);
  return text;
}

void replace_all(std::string& text, std::string_view from, char to) {
  std::size_t kept = text.find(from);
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size();) {
    const bool found = text[at] == from[0] && text.compare(at, from.size(), from) == 0;
    text[kept++] = found ? to : text[at];
    at += found ? from.size() : 1;
  }
  text.resize(kept);
}

}  // namespace

std::string decode(std::string bytes, const std::string& name) {
  const char* encoding = wide_encoding(bytes);
  std::string text =
      encoding == nullptr ? std::move(bytes) : to_utf8(std::move(bytes), encoding, name);
  std::size_t marks = 0;
  while (text.compare(marks, 3, "\xEF\xBB\xBF") == 0) marks += 3;
  text.erase(0, marks);
  replace_all(text, "\r\n", '\n');
  replace_all(text, "\r", '\n');
  replace_all(text, "\xC2\xA0", ' ');
  replace_all(text, "\xE2\x88\x92", '-');
  // DOS ends a file with a control-Z.
  if (!text.empty() && text.back() == '\x1A') text.pop_back();
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    refuse_at(std::string_view(text).substr(0, zero), name,
              "there is a zero byte, so this is neither text nor .npy");
  }
  return text;
}

}  // namespace shiftless::io
