#include "io/xyz_columns.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace shiftless::io {
namespace {

/// Of a symbol such as Cl, CL or Cl2, or of the number itself. Zero if it is neither.
double atomic_number_of(std::string_view species) {
  static const std::vector<std::string_view> symbols = split_words(
      "h he li be b c n o f ne na mg al si p s cl ar k ca sc ti v cr mn fe co ni cu zn ga ge as se "
      "br kr rb sr y zr nb mo tc ru rh pd ag cd in sn sb te i xe cs ba la ce pr nd pm sm eu gd tb "
      "dy ho er tm yb lu hf ta w re os ir pt au hg tl pb bi po at rn fr ra ac th pa u np pu am cm");
  if (const auto number = parse_number(species)) return *number;
  const std::string symbol = lower_case(species.substr(0, species.find_first_of("0123456789+-_")));
  const auto found = std::find(symbols.begin(), symbols.end(), symbol);
  return found == symbols.end() ? 0 : static_cast<double>(found - symbols.begin() + 1);
}

/// How one column follows the species.
class BySpecies {
 public:
  void add(std::string_view species, std::string_view word) {
    const double value = parse_number(word).value_or(NAN);
    if (is_function_) is_function_ = values_.emplace(species, value).first->second == value;
    ++rows_;
  }

  [[nodiscard]] bool is_function() const { return is_function_ && rows_ > 0; }

  /// By more than chance.
  [[nodiscard]] bool tells_species_apart() const {
    std::set<double> distinct;
    for (const auto& entry : values_) distinct.insert(entry.second);
    return is_function() && values_.size() > 1 && distinct.size() == values_.size() &&
           rows_ >= values_.size() + 2;
  }

  /// Null if it has neither.
  [[nodiscard]] const char* property_of_elements() const {
    const auto all_are_times_number = [&](double least, double most) {
      return is_function() && std::all_of(values_.begin(), values_.end(), [&](const auto& entry) {
               const double number = atomic_number_of(entry.first);
               const bool is_hydrogen = number == 1 && most > 1;
               return number > 0 && entry.second >= (is_hydrogen ? 1 : least * number) &&
                      entry.second <= (is_hydrogen ? 1.01 : most * number);
             });
    };
    if (all_are_times_number(1, 1)) return "atomic numbers";
    return rows_ > values_.size() && all_are_times_number(1.99, 2.6) ? "masses" : nullptr;
  }

 private:
  std::map<std::string_view, double> values_;
  std::size_t rows_ = 0;
  bool is_function_ = true;
};

}  // namespace

std::vector<std::string> check_unnamed_columns(const Lines& comment, bool with_charges) {
  BySpecies second;
  BySpecies last;
  std::vector<std::string_view> words;
  std::size_t rows = 0;
  for (Lines at = comment; at.next_filled(); ++rows) {
    split_words(at.text(), words);
    if (words.size() < 5) return {};
    second.add(words[0], words[1]);
    last.add(words[0], words.back());
  }
  const char* property = rows > 1 ? second.property_of_elements() : nullptr;
  if (property != nullptr || (second.tells_species_apart() && !last.is_function())) {
    comment.refuse(std::string("column 2 could be x, but has ") +
                   (property != nullptr ? std::string("the elements' ") + property
                                        : "one value for each element") +
                   "; --columns settles it");
  }
  if (!with_charges || last.property_of_elements() == nullptr) return {};
  return {comment.message(
      std::string("the last column is taken as the charges, but has the elements' ") +
      last.property_of_elements() + "; --columns settles it")};
}

}  // namespace shiftless::io
