#include "io/particles.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "io/formats.hpp"

namespace shiftless::io {
namespace {

std::string read_bytes(std::FILE* file, const std::string& name) {
  // The numbers in a file need about as much memory again as the file itself.
  const auto most = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE) / 2;
  const auto require_room = [&](std::size_t size) {
    if (size > most) {
      throw FileError(name + ": its " + std::to_string(size) +
                      " bytes are more than this machine's memory allows");
    }
  };
  std::string bytes;
  struct stat status {};
  if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    require_room(status.st_size);
    bytes.reserve(status.st_size);
  }
  std::vector<char> block(std::size_t{1} << 20U);
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    require_room(bytes.size() + count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file) != 0) throw FileError(name + ": " + std::strerror(errno));
  return bytes;
}

}  // namespace

Particles read_particles(const std::string& path, const Request& request) {
  if (path == "-")
    return parse_particles(read_bytes(stdin, "standard input"), "standard input", request);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             &std::fclose);
  if (!file) throw FileError(path + ": " + std::strerror(errno));
  return parse_particles(read_bytes(file.get(), path), path, request);
}

Particles parse_particles(std::string bytes, const std::string& name, const Request& request) {
  const std::string extension = extension_of(name);
  const auto require_no_name = [&] {
    if (!request.charge_column.empty())
      throw FileError(name + ": --charge-column needs a file with named columns");
  };
  if (is_npy(bytes) || extension == ".npy") {
    require_no_name();
    return read_npy(bytes, name, request);
  }
  const std::string text = decode(std::move(bytes), name);
  const Lines lines(text, name);
  if (is_lammps_dump(lines)) return read_lammps_dump(lines, request);
  if (is_xyz(lines, extension == ".xyz" || extension == ".extxyz")) return read_xyz(lines, request);
  if (extension == ".pdb") throw FileError(name + ": a PDB file has no charges; convert it to PQR");
  if (extension == ".pqr" || is_pqr(lines)) {
    require_no_name();
    return read_pqr(lines, request);
  }
  return read_table(lines, request);
}

}  // namespace shiftless::io
