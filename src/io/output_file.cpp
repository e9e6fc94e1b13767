#include "io/output_file.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <utility>

#include "io/particles.hpp"

namespace shiftless::io {
namespace {

std::atomic<const char*> unfinished{nullptr};

extern "C" void remove_unfinished_and_end(int number) {
  if (const char* path = unfinished.load()) unlink(path);
  std::signal(number, SIG_DFL);
  std::raise(number);
}

/// A pipe or a device cannot be replaced, only written to.
bool is_stream(const std::string& path) {
  struct stat status {};
  return path == "-" ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
  if (is_stream(path)) {
    file_ = path == "-" ? stdout : std::fopen(path.c_str(), "wb");
    require(file_ != nullptr);
    return;
  }
  std::error_code unresolved;
  destination_ = std::filesystem::weakly_canonical(path, unresolved);
  if (unresolved) destination_ = path;
  struct stat old {};
  const bool exists = stat(destination_.c_str(), &old) == 0;
  if (exists && S_ISDIR(old.st_mode)) throw FileError(name_ + ": this is a directory");
  require(!exists || access(destination_.c_str(), W_OK) == 0);
  temporary_ = destination_ + "." + std::to_string(getpid()) + ".partial";
  unfinished = temporary_.c_str();
  file_ = std::fopen(temporary_.c_str(), "wbx");
  if (file_ == nullptr) unfinished = nullptr;
  require(file_ != nullptr);
  if (exists) fchmod(fileno(file_), old.st_mode & 0777U);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr && file_ != stdout) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
  unfinished = nullptr;
}

void OutputFile::write(std::string_view bytes) {
  require(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
}

void OutputFile::commit() {
  require(std::fflush(file_) == 0);
  if (temporary_.empty()) return;
  require(fsync(fileno(file_)) == 0 || errno == EINVAL);
  require(std::fclose(std::exchange(file_, nullptr)) == 0);
  require(std::rename(temporary_.c_str(), destination_.c_str()) == 0);
  temporary_.clear();
}

void OutputFile::require_writable(const std::string& path) {
  if (!is_stream(path)) const OutputFile trial(path);
}

void OutputFile::clean_up_on_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU}) {
    // As under nohup, one that is ignored stays so.
    if (std::signal(number, remove_unfinished_and_end) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

void OutputFile::require(bool success) const {
  if (!success) throw FileError(name_ + ": cannot write: " + std::strerror(errno));
}

}  // namespace shiftless::io
