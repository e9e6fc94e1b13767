// One reader for each format.
#pragma once

#include <string_view>

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {

bool is_npy(std::string_view bytes);
bool is_lammps_dump(Lines lines);
bool is_lammps_data(Lines lines);
bool is_xyz(Lines lines, bool by_extension);
bool is_mol2(Lines lines);
bool is_pdb(Lines lines);
bool is_pdbqt(Lines lines);
bool is_pqr(Lines lines);

/// These only skim, and leave it to the reader of a frame to refuse it.
std::vector<Lines> frames_of_lammps_dump(Lines lines);
std::vector<Lines> frames_of_xyz(Lines lines);
std::vector<Lines> molecules_of_mol2(Lines lines);
std::vector<Lines> models_of(Lines lines);

Particles read_npy(std::string_view bytes, const std::string& name, const Request& request);
Particles read_lammps_dump(Lines lines, const Request& request);
Particles read_lammps_data(Lines lines, const Request& request);
Particles read_xyz(Lines lines, const Request& request);
Particles read_pdb(Lines lines, const Request& request);
Particles read_mol2(Lines lines, const Request& request);
Particles read_pdbqt(Lines lines, const Request& request);
Particles read_pqr(Lines lines, const Request& request);
Particles read_table(Lines lines, const Request& request);

}  // namespace shiftless::io
