#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "io/results.hpp"
#include "samples/samples.hpp"

namespace shiftless::cli {

void generate(const GenerateSettings& settings) {
  io::OutputFile::require_writable(settings.output);
  io::Field positions{"positions", {"x", "y", "z"}};
  positions.columns.resize(settings.dimension);
  for (const samples::Point& point :
       samples::points(settings.shape, settings.count, settings.seed, settings.dimension))
    positions.values.insert(positions.values.end(), point.begin(),
                            point.begin() + settings.dimension);
  io::Results table;
  table.fields.push_back(std::move(positions));
  if (settings.equal_masses) {
    const double mass = 1 / static_cast<double>(settings.count);
    table.fields.push_back({"masses", {"m"}, std::vector<double>(settings.count, mass)});
  } else {
    const auto signs = settings.equal_signs ? samples::Signs::equal : samples::Signs::mixed;
    table.fields.push_back(
        {"charges", {"q"}, samples::charges(settings.count, signs, settings.seed)});
  }
  const bool is_npy = io::output_format_of(settings.output) == io::OutputFormat::npy;
  io::write_results(settings.output, is_npy ? io::OutputFormat::npy : io::OutputFormat::csv, table);
}

}  // namespace shiftless::cli
