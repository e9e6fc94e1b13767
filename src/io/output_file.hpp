#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace shiftless::io {

/// A file that appears whole or not at all: it is written under another name, and renamed.
/// The path "-" is standard output. Failures throw FileError.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

  /// Fails now if writing would fail later, and leaves nothing behind.
  static void require_writable(const std::string& path);

  /// For a program: a signal that ends it removes the file that is being written.
  static void clean_up_on_signals();

 private:
  void require(bool success) const;

  std::string name_, destination_, temporary_;
  std::FILE* file_ = nullptr;
};

}  // namespace shiftless::io
