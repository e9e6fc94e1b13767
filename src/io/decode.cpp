#include <iconv.h>

#include <algorithm>
#include <cstring>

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

/// As far as it goes. Returns whether that is to the end.
bool convert(std::string& bytes, const char* from, const char* to, std::size_t room) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw FileError(std::string("this system cannot read ") + from);
  std::string text(room, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  iconv(converter, &in, &in_left, &out, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  bytes = std::move(text);
  return in_left == 0;
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& name) {
  if (!convert(bytes, encoding, "UTF-8", bytes.size() / 2 * 3))
    refuse_at(bytes, name, std::string("the text is broken or cut short as ") + encoding);
  return bytes;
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

std::u32string code_points_of(const std::string& text) {
  if (std::any_of(text.begin(), text.end(), [](unsigned char byte) { return byte > 127; })) {
    for (const char* encoding : {"UTF-8", "CP1252"}) {
      std::string wide = text;
      if (!convert(wide, encoding, "WCHAR_T", sizeof(wchar_t) * text.size())) continue;
      static_assert(sizeof(wchar_t) == sizeof(char32_t));
      std::u32string points(wide.size() / sizeof(wchar_t), 0);
      std::memcpy(points.data(), wide.data(), wide.size());
      return points;
    }
  }
  const auto* bytes = reinterpret_cast<const unsigned char*>(text.data());
  return {bytes, bytes + text.size()};
}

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
