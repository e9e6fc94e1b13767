#include "io/bytes.hpp"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {
namespace {

constexpr std::size_t megabyte = std::size_t{1} << 20U;
constexpr std::string_view gzip_magic = "\x1F\x8B";

void require_room(std::size_t size, const std::string& name) {
  // The numbers in a file need about as much memory again as the file itself.
  static const auto most =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE) / 2;
  if (size > most) {
    throw FileError(name + ": its " + std::to_string(size) +
                    " bytes are more than this machine's memory allows");
  }
}

std::string gunzip(std::string_view packed, const std::string& name) {
  constexpr std::size_t most_expansion = 200;
  constexpr int with_gzip_header = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, with_gzip_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end(&stream, &inflateEnd);
  std::string bytes;
  std::vector<char> block(megabyte);
  for (std::size_t used = 0;;) {
    const std::string_view piece = packed.substr(used, megabyte);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(piece.data()));
    stream.avail_in = piece.size();
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END)
      throw FileError(name + ": the gzip data is broken or cut short");
    used += piece.size() - stream.avail_in;
    bytes.append(block.data(), block.size() - stream.avail_out);
    require_room(bytes.size(), name);
    if (bytes.size() > std::max(most_expansion * used, 32 * megabyte)) {
      throw FileError(name + ": it expands more than " + std::to_string(most_expansion) +
                      " times; if that is right, unpack it first");
    }
    if (status != Z_STREAM_END) continue;
    // Files that were joined have several members.
    if (packed.find_first_not_of('\0', used) == std::string_view::npos) return bytes;
    inflateReset(&stream);
  }
}

}  // namespace

std::string read_bytes(const std::string& path, const std::string& name) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> own(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rb"), &std::fclose);
  std::FILE* file = path == "-" ? stdin : own.get();
  if (file == nullptr) throw FileError(name + ": " + std::strerror(errno));
  std::string bytes;
  struct stat status {};
  if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    require_room(status.st_size, name);
    bytes.reserve(status.st_size);
  }
  std::vector<char> block(megabyte);
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    require_room(bytes.size() + count, name);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file) != 0) throw FileError(name + ": " + std::strerror(errno));
  return bytes;
}

std::string unpacked(std::string bytes, const std::string& name) {
  if (starts_with(bytes, gzip_magic)) bytes = gunzip(bytes, name);
  const auto refuse_if = [&](bool found, const char* what) {
    if (found) throw FileError(name + ": this is " + what);
  };
  refuse_if(starts_with(bytes, gzip_magic), "compressed twice; unpack it first");
  refuse_if((starts_with(bytes, "BZh") && bytes.find("1AY&SY") == 4) ||
                starts_with(bytes, "\xFD\x37zXZ") || starts_with(bytes, "\x28\xB5\x2F\xFD"),
            "compressed, but not by gzip; unpack it, or pipe it in");
  refuse_if(starts_with(bytes, "PK\x03\x04"),
            "a compressed archive, such as a .npz file or a spreadsheet; save one array as .npy, "
            "or the table as text");
  refuse_if(starts_with(bytes, "\x89HDF"),
            "HDF5; in Python, shiftless.read takes Gadget's snapshots");
  return bytes;
}

}  // namespace shiftless::io
