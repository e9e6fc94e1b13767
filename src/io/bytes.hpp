// A file's bytes, within the limits that docs/files.md states.
#pragma once

#include <string>

namespace shiftless::io {

/// The path "-" is standard input.
std::string read_bytes(const std::string& path, const std::string& name);

/// Unpacks gzip, refuses other containers by name, and leaves the rest as it is.
std::string unpacked(std::string bytes, const std::string& name);

}  // namespace shiftless::io
