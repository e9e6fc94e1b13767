// From the flags and files of `shiftless eval` to a problem for each frame.
#pragma once

#include "cli/flags.hpp"
#include "cli/problem.hpp"
#include "io/results.hpp"

namespace shiftless::cli {

class Input {
 public:
  /// Checks the flags, and that the outputs can be written, before it reads the files.
  explicit Input(const EvalSettings& settings);

  /// Nothing after the last frame.
  std::optional<Problem> next();
  /// Of the targets of the latest problem.
  std::vector<io::Label> take_labels() { return std::move(labels_); }

  [[nodiscard]] const Units& units() const { return units_; }
  /// For the summary: what was read from where, and warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  [[nodiscard]] io::Request request_for(bool sources) const;
  void note(const std::string& role, const io::Particles& particles);
  void keep_labels(io::Particles& targets);

  const EvalSettings& settings_;
  KernelFlag kernel_;
  Units units_;
  std::vector<io::Wanted> wanted_labels_;
  std::optional<io::Frames> frames_;
  std::optional<io::Particles> targets_;
  std::optional<std::int64_t> chosen_frame_;
  std::size_t done_ = 0;
  std::vector<io::Label> labels_;
  std::vector<std::string> notes_;
};

}  // namespace shiftless::cli
