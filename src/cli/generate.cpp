#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "io/writers.hpp"
#include "samples/samples.hpp"

namespace shiftless::cli {

void generate(const GenerateSettings& settings) {
  io::OutputFile::require_writable(settings.output);
  const auto points =
      samples::points(settings.shape, settings.count, settings.seed, settings.dimension);
  const auto charges = samples::charges(
      settings.count, settings.equal_signs ? samples::Signs::equal : samples::Signs::mixed,
      settings.seed);
  std::vector<std::string> names{"x", "y", "z"};
  names.resize(settings.dimension);
  names.emplace_back("q");
  io::write_table(settings.output, names, points.size(), [&](std::size_t row, std::size_t column) {
    return column + 1 < names.size() ? points[row][column] : charges[row];
  });
}

}  // namespace shiftless::cli
