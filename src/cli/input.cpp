#include "cli/input.hpp"

#include <algorithm>
#include <charconv>

#include "io/lines.hpp"
#include "support/errors.hpp"

namespace shiftless::cli {
namespace {

using detail::refuse;

std::optional<std::int64_t> parse_frame(const std::string& text) {
  if (text.empty() || text == "all") return {};
  std::int64_t frame = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), frame);
  if (error != std::errc{} || *end != '\0')
    refuse("--frame is '", text, "', but must be a whole number, or all");
  return frame;
}

/// Every format can hold such a name.
std::string name_in_output(const std::string& column) {
  std::string name = io::lower_case(column);
  std::replace_if(
      name.begin(), name.end(), [](char c) { return !io::is_digit(c) && (c < 'a' || c > 'z'); },
      '_');
  return name.empty() || io::is_digit(name[0]) ? "column" + name : name;
}

/// Row by row. A column that is empty holds zeros.
std::vector<double> side_by_side(const std::vector<std::vector<double>>& columns) {
  std::vector<double> rows(columns.size() * columns[0].size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t i = 0; i < columns[j].size(); ++i)
      rows[i * columns.size() + j] = columns[j][i];
  }
  return rows;
}

}  // namespace

Input::Input(const EvalSettings& settings)
    : settings_(settings),
      kernel_(parse_kernel(settings.kernel, settings.dimension)),
      units_(parse_units(settings.units)),
      chosen_frame_(parse_frame(settings.frame)) {
  if (Outline{kernel_.choice, {}}.strength_width() > 1 &&
      (settings.forces || settings.hessian || !settings.units.empty()))
    refuse("--forces, --hessian and --units do not apply to --kernel ", settings.kernel);
  if (settings.forces && !settings.targets.empty())
    refuse("--forces needs the targets to be the sources");
  if (!settings.columns.empty() && !settings.charge_column.empty())
    refuse("pass --columns or --charge-column, not both");
  if (settings.sources == "-" && settings.targets == "-")
    refuse("only one file can be standard input");
  check_outputs(settings);

  for (const std::string& column : settings.keep) wanted_labels_.push_back({column});
  if (io::output_format_of(settings.output) == io::OutputFormat::xyz) {
    for (const std::string column : {"species", "element"}) {
      const auto is_it = [&](const std::string& kept) { return io::lower_case(kept) == column; };
      if (std::none_of(settings.keep.begin(), settings.keep.end(), is_it))
        wanted_labels_.push_back({column, true});
    }
  }
  frames_.emplace(settings.sources, request_for(true));
  if (settings.targets.empty()) return;
  const io::Frames of_targets(settings.targets, request_for(false));
  if (of_targets.size() > 1)
    refuse(settings.targets, " has ", of_targets.size(), " frames, but targets must have one");
  targets_ = of_targets.read();
}

io::Request Input::request_for(bool sources) const {
  io::Request request{settings_.dimension, sources && !Outline{kernel_.choice, {}}.is_flow()};
  if (sources == settings_.targets.empty()) request.labels = wanted_labels_;
  if (!sources) return request;
  request.charge_column = settings_.charge_column;
  request.numbers = kernel_.columns;
  request.positions = settings_.columns;
  request.prefers_masses = units_.are_of_gravity;
  return request;
}

void Input::note(const std::string& role, const io::Particles& particles) {
  const auto add = [&](const std::string& line) {
    if (std::find(notes_.begin(), notes_.end(), line) == notes_.end()) notes_.push_back(line);
  };
  add(role + "  " + particles.format + ": " + particles.columns);
  constexpr std::size_t most_notes = 12;
  for (const std::string& warning : particles.warnings) {
    if (notes_.size() < most_notes) add("warning  " + warning);
  }
}

void Input::keep_labels(io::Particles& targets) {
  const std::size_t rows = targets.coordinates.size() / settings_.dimension;
  labels_.clear();
  if (settings_.frame == "all")
    labels_.push_back({"frame", std::vector<std::string>(rows, std::to_string(done_ - 1))});
  for (std::size_t i = 0; i < wanted_labels_.size(); ++i) {
    if (wanted_labels_[i].is_optional && targets.labels[i].empty()) continue;
    labels_.push_back({name_in_output(wanted_labels_[i].name), std::move(targets.labels[i])});
    io::require_room_for(labels_.back(), io::output_format_of(settings_.output));
  }
}

std::optional<Problem> Input::next() {
  const bool takes_all = settings_.frame == "all";
  if (!frames_) return {};
  io::Particles sources =
      frames_->read(takes_all ? std::optional<std::int64_t>(done_) : chosen_frame_);
  Problem problem{{kernel_.choice, choose_cell(settings_, sources), targets_.has_value()}};
  problem.with_hessian = settings_.hessian;
  problem.is_one_of_many = takes_all && frames_->size() > 1;
  if (++done_ == frames_->size() || !takes_all) frames_.reset();
  if (sources.charges_are_masses && !settings_.units.empty() && !units_.are_of_gravity)
    sources.warnings.emplace_back("masses were summed, in the units of charges");
  note("sources", sources);
  if (targets_) {
    note("targets", *targets_);
    io::Particles targets = frames_ ? *targets_ : std::move(*targets_);
    keep_labels(targets);
    problem.targets = std::move(targets.coordinates);
  } else {
    keep_labels(sources);
  }

  problem.sources = std::move(sources.coordinates);
  if (problem.strength_width() > 1) {
    if (!problem.is_flow())
      sources.numbers.insert(sources.numbers.begin(), std::move(sources.charges));
    problem.strengths = side_by_side(sources.numbers);
    return problem;
  }
  problem.strengths = std::move(sources.charges);
  problem.has_softening = !sources.numbers.empty();
  if (problem.has_softening) problem.softening = std::move(sources.numbers[0]);
  return problem;
}

}  // namespace shiftless::cli
