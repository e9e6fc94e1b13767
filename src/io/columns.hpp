// Which cells of a row hold what was asked for.
#pragma once

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {

bool is_name_of_charge(const std::string& name);
bool is_name_of_mass(const std::string& name);

/// In the formats of atomistic programs, masses come along unasked.
enum class Masses { may_be_meant, yield_to_charges };

class Columns {
 public:
  /// By names in lower case. Refuses what is missing or ambiguous, in a message that starts with
  /// `place`.
  Columns(const std::vector<std::string>& names, const Request& request, const std::string& place,
          Masses masses);
  /// Of rows that have no names.
  Columns(std::size_t width, const Request& request, const std::string& place);

  [[nodiscard]] int of_axis(int axis) const { return axes_[axis]; }
  /// Those that must hold numbers.
  [[nodiscard]] std::vector<int> of_numbers() const;
  /// None yet, but with what the user is to be told.
  [[nodiscard]] Particles start() const;

  /// Appends number(column) and text(column) of a row. False if the point is off the plane.
  template <class Number, class Text>
  [[nodiscard]] bool add(Particles& particles, const Number& number, const Text& text) const {
    for (int axis = 0; axis < dimension_; ++axis)
      particles.coordinates.push_back(number(axes_[axis]));
    if (charge_ >= 0) particles.charges.push_back(number(charge_));
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      if (numbers_[i] >= 0) particles.numbers[i].push_back(number(numbers_[i]));
    }
    for (std::size_t i = 0; i < labels_.size(); ++i) {
      if (labels_[i] >= 0) particles.labels[i].emplace_back(text(labels_[i]));
    }
    return dimension_ == 3 || axes_[2] < 0 || number(axes_[2]) == 0;
  }

  template <class Number>
  void add(Particles& particles, const std::vector<std::string_view>& cells, const Lines& at,
           const Number& number_in) const {
    const auto text = [&](int column) { return cells[column]; };
    if (!add(
            particles, [&](int column) { return number_in(cells[column]); }, text))
      at.refuse("z is not zero, but the points must lie in a plane");
  }

  void add(Particles& particles, const std::vector<std::string_view>& words,
           const Lines& at) const {
    add(particles, words, at, [&](std::string_view word) { return at.number(word); });
  }

 private:
  void take_positions(const std::vector<int>& positions, std::size_t width, const Request& request,
                      const std::string& place);
  void finish(const std::vector<std::string>& names, const Request& request,
              const std::string& place);

  int dimension_;
  /// -1 for none.
  std::array<int, 3> axes_{-1, -1, -1};
  int charge_ = -1;
  std::vector<int> numbers_, labels_;
  std::string description_;
  bool are_masses_ = false;
};

/// Reads exactly `count` rows of `width` words, and requires that nothing follows them.
Particles read_counted_rows(Lines& lines, std::size_t count, std::size_t width,
                            const Columns& columns);

}  // namespace shiftless::io
