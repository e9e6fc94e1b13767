#include "io/columns.hpp"

#include <algorithm>
#include <numeric>

namespace shiftless::io {
namespace {

using Names = std::vector<std::string>;

[[noreturn]] void refuse_both(const std::string& a, const std::string& b, const std::string& place,
                              const std::string& remedy) {
  throw FileError(place + "the columns " + excerpt(a) + " and " + excerpt(b) +
                  " could both be meant; " + remedy);
}

/// The one column whose name fits, or -1.
template <class Fits>
int only_column(const Names& names, const Fits& fits, const std::string& place,
                const std::string& remedy) {
  const auto found = std::find_if(names.begin(), names.end(), fits);
  if (found == names.end()) return -1;
  const auto second = std::find_if(found + 1, names.end(), fits);
  if (second != names.end()) refuse_both(*found, *second, place, remedy);
  return static_cast<int>(found - names.begin());
}

int column_called(const Names& names, const Wanted& wanted, const std::string& place,
                  const std::string& hint = "") {
  const std::string name = lower_case(wanted.name);
  const int found = only_column(
      names, [&](const std::string& other) { return other == name; }, place,
      "rename one, or pass --columns");
  if (found < 0 && !wanted.is_optional)
    throw FileError(place + "there is no column called " + wanted.name + hint);
  return found;
}

int column_of_charges(const Names& names, const Request& request, const std::string& place,
                      Masses masses) {
  if (!request.charge_column.empty()) return column_called(names, {request.charge_column}, place);
  const std::string remedy = "choose one with --charge-column";
  if (request.prefers_masses) {
    if (const int mass = only_column(names, is_name_of_mass, place, remedy); mass >= 0) return mass;
  }
  const int charge = only_column(names, is_name_of_charge, place, remedy);
  if (charge >= 0 && masses == Masses::yield_to_charges) return charge;
  const int mass = only_column(names, is_name_of_mass, place, remedy);
  if (mass < 0 && charge < 0) {
    throw FileError(place +
                    "there is no column called q, charge, m or mass; name another with "
                    "--charge-column");
  }
  if (mass < 0) return charge;
  const auto rival = std::find_if(names.begin(), names.end(), [](const std::string& name) {
    return name == "q" || starts_with(name, "q_") || name.find("charge") != std::string::npos ||
           (name.size() > 2 && name.compare(name.size() - 2, 2, "_q") == 0);
  });
  if (rival != names.end()) refuse_both(*rival, names[mass], place, remedy);
  return mass;
}

std::string expected_columns(const Request& request) {
  std::string list =
      std::string(request.dimension == 3 ? "x y z" : "x y") + (request.charges ? " q" : "");
  for (const Wanted& wanted : request.numbers)
    list += wanted.is_optional ? " [" + wanted.name + "]" : " " + wanted.name;
  return list;
}

bool is_enough(std::size_t count, const Request& request) {
  const std::size_t most =
      request.dimension + std::size_t{request.charges} + request.numbers.size();
  const auto optional = std::count_if(request.numbers.begin(), request.numbers.end(),
                                      [](const Wanted& wanted) { return wanted.is_optional; });
  return count <= most && count + optional >= most;
}

int column_at(double position, std::size_t width, const std::string& place) {
  if (!(position >= 1 && position <= static_cast<double>(width))) {
    throw FileError(place + "there are " + std::to_string(width) +
                    " columns, counted from 1, and one beyond them was asked for");
  }
  return static_cast<int>(position) - 1;
}

}  // namespace

bool is_name_of_charge(const std::string& name) {
  return name == "q" || name == "charge" || name == "charges" || name == "initial_charges";
}

bool is_name_of_mass(const std::string& name) {
  return name == "m" || name == "mass" || name == "masses";
}

Columns::Columns(const Names& names, const Request& request, const std::string& place,
                 Masses masses)
    : dimension_(request.dimension) {
  if (request.positions.empty()) {
    for (int axis = 0; axis < 3; ++axis) {
      axes_[axis] = column_called(names, {std::string(1, "xyz"[axis]), axis >= dimension_}, place,
                                  axis == 2 ? "; for points in a plane, pass --dim 2" : "");
    }
    if (request.charges) charge_ = column_of_charges(names, request, place, masses);
    for (const Wanted& wanted : request.numbers)
      numbers_.push_back(column_called(names, wanted, place));
  } else {
    take_positions(request.positions, names.size(), request, place);
  }
  finish(names, request, place);
}

Columns::Columns(std::size_t width, const Request& request, const std::string& place)
    : dimension_(request.dimension) {
  if (!request.charge_column.empty())
    throw FileError(place + "--charge-column needs a file with named columns; pass --columns");
  std::vector<int> positions = request.positions;
  if (positions.empty()) {
    // A file of sources serves as one of targets.
    const bool has_spare = !request.charges && request.numbers.empty() &&
                           width == static_cast<std::size_t>(dimension_) + 1;
    const std::size_t count = width - std::size_t{has_spare};
    if (!is_enough(count, request)) {
      throw FileError(place + "expected the columns " + expected_columns(request) + ", found " +
                      std::to_string(width) + " columns" +
                      (count > static_cast<std::size_t>(dimension_) && request.charges
                           ? "; --columns or a header can name them"
                           : ""));
    }
    positions.resize(count);
    std::iota(positions.begin(), positions.end(), 1);
  }
  take_positions(positions, width, request, place);
  // An array with no rows may claim any width.
  finish(Names(std::min<std::size_t>(width, 1U << 16U)), request, place);
}

void Columns::take_positions(const std::vector<int>& positions, std::size_t width,
                             const Request& request, const std::string& place) {
  if (!is_enough(positions.size(), request))
    throw FileError(place + "--columns must give the positions of " + expected_columns(request));
  std::size_t taken = 0;
  const auto next = [&] {
    return taken < positions.size() ? column_at(positions[taken++], width, place) : -1;
  };
  for (int axis = 0; axis < dimension_; ++axis) axes_[axis] = next();
  if (request.charges) charge_ = next();
  numbers_.resize(request.numbers.size());
  std::generate(numbers_.begin(), numbers_.end(), next);
}

void Columns::finish(const Names& names, const Request& request, const std::string& place) {
  for (const Wanted& wanted : request.labels) {
    const bool is_position =
        !wanted.name.empty() && std::all_of(wanted.name.begin(), wanted.name.end(), is_digit);
    labels_.push_back(is_position
                          ? column_at(parse_number(wanted.name).value_or(0), names.size(), place)
                          : column_called(names, wanted, place));
  }
  const auto name_of = [&](int column) {
    return static_cast<std::size_t>(column) < names.size() ? names[column] : "";
  };
  const auto source_of = [&](int column) {
    return name_of(column).empty() ? "column " + std::to_string(column + 1)
                                   : excerpt(name_of(column));
  };
  description_ = "positions from " + source_of(axes_[0]);
  for (int axis = 1; axis < dimension_; ++axis) description_ += ", " + source_of(axes_[axis]);
  are_masses_ = charge_ >= 0 && is_name_of_mass(name_of(charge_));
  if (charge_ >= 0)
    description_ += (are_masses_ ? "; masses from " : "; charges from ") + source_of(charge_);
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    const std::string& name = request.numbers[i].name;
    description_ +=
        numbers_[i] < 0 ? "; no " + name : "; " + name + " from " + source_of(numbers_[i]);
  }
}

std::vector<int> Columns::of_numbers() const {
  std::vector<int> used = numbers_;
  used.insert(used.end(), {axes_[0], axes_[1], axes_[2], charge_});
  used.erase(std::remove(used.begin(), used.end(), -1), used.end());
  return used;
}

Particles Columns::start() const {
  Particles particles;
  particles.numbers.resize(numbers_.size());
  particles.labels.resize(labels_.size());
  particles.columns = description_;
  particles.charges_are_masses = are_masses_;
  return particles;
}

Particles read_counted_rows(Lines& lines, std::size_t count, std::size_t width,
                            const Columns& columns) {
  const std::string claim = "the header claims " + std::to_string(count) + " atoms, but the list ";
  // Each word takes a character and a separator.
  if (count > (lines.bytes_left() + 1) / (2 * width)) lines.refuse(claim + "is too short for that");
  Particles particles = columns.start();
  std::vector<std::string_view> words;
  for (std::size_t row = 0; row < count; ++row) {
    if (!lines.next_filled()) lines.refuse(claim + "ends after " + std::to_string(row));
    split_words(lines.text(), words);
    if (words.size() != width) {
      lines.refuse("expected " + std::to_string(width) + " columns, found " +
                   std::to_string(words.size()));
    }
    columns.add(particles, words, lines);
  }
  if (lines.next_filled()) lines.refuse(claim + "goes on");
  return particles;
}

}  // namespace shiftless::io
