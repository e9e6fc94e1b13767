#include "io/particles.hpp"

#include "io/bytes.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
struct Format {
  const char* name;
  std::vector<Lines> (*frames)(Lines);
  Particles (*read)(Lines, const Request&);
};

namespace {

std::vector<Lines> one_frame(Lines lines) { return {lines}; }

Format format_of(const Lines& lines, const std::string& extension) {
  const bool is_blank = !Lines(lines).next_filled();
  if (is_blank && (extension == ".lammpstrj" || extension == ".dump" || extension == ".ent"))
    lines.refuse("the file is empty");
  if (is_lammps_dump(lines)) return {"LAMMPS dump", frames_of_lammps_dump, read_lammps_dump};
  if (is_xyz(lines, extension == ".xyz" || extension == ".extxyz"))
    return {"XYZ", frames_of_xyz, read_xyz};
  if (extension == ".mol2" || is_mol2(lines)) return {"MOL2", molecules_of_mol2, read_mol2};
  if (extension == ".pdbqt" || (extension != ".pqr" && is_pdbqt(lines)))
    return {"PDBQT", models_of, read_pdbqt};
  if (extension == ".pdb" || (extension != ".pqr" && is_pdb(lines)))
    return {"PDB", models_of, read_pdb};
  if (extension == ".pqr" || is_pqr(lines)) return {"PQR", models_of, read_pqr};
  if (is_lammps_data(lines)) return {"LAMMPS data", one_frame, read_lammps_data};
  return {"table", one_frame, read_table};
}

std::string extension_within_gzip(const std::string& path) {
  return extension_of(extension_of(path) == ".gz" ? path.substr(0, path.size() - 3) : path);
}

/// Says where to turn, if the file that `read` refuses is of a program whose formats we leave to
/// others.
template <class Read>
auto with_advice(const std::string& name, const Read& read) try {
  return read();
} catch (const FileError& error) {
  const std::string theirs =
      " .gro .g96 .top .itp .tpr .xtc .trr .psf .crd .cor .dcd .prmtop .parm7 .inpcrd .rst7 .ncrst "
      ".mdcrd .nc ";
  if (theirs.find(" " + extension_within_gzip(name) + " ") == std::string::npos) throw;
  throw FileError(
      std::string(error.what()) +
      ". Files of GROMACS, CHARMM and AMBER are read by MDAnalysis: see examples/from_topology.py");
}

std::string name_of(const std::string& path) { return path == "-" ? "standard input" : path; }

}  // namespace

struct Frames::File {
  File(std::string given, std::string name, Request request)
      : name(std::move(name)),
        bytes(unpacked(std::move(given), this->name)),
        request(std::move(request)) {
    const std::string& path = this->name;
    const std::string extension = extension_within_gzip(path);
    if (is_npy(bytes) || extension == ".npy") return;
    bytes = with_advice(path, [&] { return decode(std::move(bytes), path); });
    const Lines lines(bytes, path);
    format = format_of(lines, extension);
    frames = format->frames(lines);
  }

  std::string name, bytes;
  Request request;
  /// Of text.
  std::optional<Format> format;
  std::vector<Lines> frames;
};

Frames::Frames(const std::string& path, Request request)
    : Frames(read_bytes(path, name_of(path)), name_of(path), std::move(request)) {}

Frames::Frames(std::string bytes, const std::string& name, Request request)
    : file_(std::make_unique<File>(std::move(bytes), name, std::move(request))) {}

Frames::Frames(Frames&& other) noexcept = default;
Frames::~Frames() = default;

std::size_t Frames::size() const { return file_->format ? file_->frames.size() : 1; }

Particles Frames::read(std::optional<std::int64_t> frame) const {
  const auto count = static_cast<std::int64_t>(size());
  const std::string has = file_->name + ": the file has " + std::to_string(count) + " frame";
  if (!frame && count > 1) throw FileError(has + "s; choose with --frame");
  const std::int64_t index = frame.value_or(0) + (frame.value_or(0) < 0 ? count : 0);
  if (index < 0 || index >= count) {
    throw FileError(has + (count > 1 ? "s" : "") + ", counted from 0, and so no frame " +
                    std::to_string(frame.value_or(0)));
  }
  const std::optional<Format>& format = file_->format;
  Particles particles =
      format ? with_advice(file_->name,
                           [&] { return format->read(file_->frames[index], file_->request); })
             : read_npy(file_->bytes, file_->name, file_->request);
  particles.format = format ? format->name : ".npy";
  return particles;
}

}  // namespace shiftless::io
