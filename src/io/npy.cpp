// NumPy's .npy: a magic string, a Python dictionary, and the numbers.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "io/columns.hpp"
#include "io/formats.hpp"
#include "io/npy_format.hpp"

namespace shiftless::io {
namespace {

class NpyFile {
 public:
  NpyFile(std::string_view bytes, const std::string& name) : name_(name) {
    if (!is_npy(bytes) || bytes.size() < 12) refuse("this is no .npy file");
    const int version = static_cast<unsigned char>(bytes[6]);
    if (version < 1 || version > 3)
      refuse("version " + std::to_string(version) + " of .npy is unknown");
    const std::size_t start = version == 1 ? 10 : 12;
    std::size_t length = 0;
    for (std::size_t i = start; i-- > 8;)
      length = length * 256 + static_cast<unsigned char>(bytes[i]);
    if (length > bytes.size() - start) refuse("the header is cut short");
    header_ = bytes.substr(start, length);
    data_ = bytes.substr(start + length);
    read_type();
    read_shape();
  }

  [[nodiscard]] std::size_t rows() const { return shape_[0]; }
  [[nodiscard]] std::size_t columns() const { return shape_[1]; }

  double operator()(std::size_t row, std::size_t column) const {
    const std::size_t index = by_columns_ ? column * rows() + row : row * columns() + column;
    const double value = kind_ != 'f'                  ? integer(index)
                         : item_size_ == sizeof(float) ? item<float>(index)
                                                       : item<double>(index);
    if (!std::isfinite(value)) {
      refuse("the entry [" + std::to_string(row) + ", " + std::to_string(column) + "] is " +
             (std::isnan(value) ? "NaN" : "infinite"));
    }
    return value;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw FileError(name_ + ": " + cause);
  }

 private:
  template <class Real>
  [[nodiscard]] Real item(std::size_t index) const {
    std::array<char, sizeof(Real)> bytes{};
    std::memcpy(bytes.data(), &data_[index * sizeof(Real)], sizeof(Real));
    if (swapped_) std::reverse(bytes.begin(), bytes.end());
    Real value = 0;
    std::memcpy(&value, bytes.data(), sizeof(Real));
    return value;
  }

  [[nodiscard]] double integer(std::size_t index) const {
    const auto of = [&](auto with_sign) -> double {
      using Signed = decltype(with_sign);
      return kind_ == 'i' ? static_cast<double>(item<Signed>(index))
                          : static_cast<double>(item<std::make_unsigned_t<Signed>>(index));
    };
    const double value = item_size_ == 1   ? of(std::int8_t{})
                         : item_size_ == 2 ? of(std::int16_t{})
                         : item_size_ == 4 ? of(std::int32_t{})
                                           : of(std::int64_t{});
    if (std::abs(value) >= 0x1p53) refuse("an integer is too large for a double to hold");
    return value;
  }

  /// The header from the value of a key on.
  [[nodiscard]] std::string_view value_of(const std::string& key) const {
    const std::size_t colon = header_.find(':', header_.find(key));
    if (colon == std::string_view::npos) refuse("the header has no " + key);
    return trimmed(header_.substr(colon + 1));
  }

  void read_type() {
    const std::string_view type = value_of("descr").substr(0, 5);
    const auto is_among = [&](std::size_t at, std::string_view choices) {
      return type.size() == 5 && choices.find(type[at]) != std::string_view::npos;
    };
    if (!is_among(1, "<>|") || !is_among(2, "fiu") ||
        !is_among(3, type[2] == 'f' ? "48" : "1248") || type[4] != type[0]) {
      refuse("the type is " + excerpt(type.substr(std::min<std::size_t>(type.size(), 1), 3)) +
             ", but must be float32, float64 or an integer");
    }
    swapped_ = type[1] != native_byte_order && type[1] != '|';
    kind_ = type[2];
    item_size_ = type[3] - '0';
    const std::string_view order = value_of("fortran_order");
    by_columns_ = starts_with(order, "True");
    if (!by_columns_ && !starts_with(order, "False"))
      refuse("fortran_order is neither True nor False");
  }

  void read_shape() {
    std::string_view tuple = value_of("shape");
    tuple = tuple.substr(0, tuple.find(')'));
    std::string text(tuple);
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
    const auto words = split_words(text);
    const std::string shape = "the shape " + excerpt(std::string(tuple) + ")");
    if (words.size() != 2) refuse(shape + " is not rows x columns");
    for (std::size_t i = 0; i < 2; ++i) {
      const char* last = words[i].data() + words[i].size();
      const auto [end, error] = std::from_chars(words[i].data(), last, shape_[i]);
      if (error != std::errc{} || end != last) refuse(shape + " is not possible");
    }
    std::size_t needed = 0;
    if (__builtin_mul_overflow(rows(), columns(), &needed) ||
        __builtin_mul_overflow(needed, item_size_, &needed) || needed != data_.size()) {
      refuse(shape + " does not fit the " + std::to_string(data_.size()) +
             " bytes of data that the file holds");
    }
  }

  const std::string& name_;
  std::string_view header_, data_;
  std::array<std::size_t, 2> shape_{};
  std::size_t item_size_ = 0;
  char kind_ = 'f';
  bool swapped_ = false, by_columns_ = false;
};

std::string as_label(double value) {
  const bool is_whole = std::abs(value) < 0x1p53 && value == std::floor(value);
  return is_whole ? std::to_string(static_cast<std::int64_t>(value)) : shortest(value);
}

}  // namespace

bool is_npy(std::string_view bytes) { return starts_with(bytes, npy_magic); }

Particles read_npy(std::string_view bytes, const std::string& name, const Request& request) {
  const NpyFile file(bytes, name);
  const Columns columns(file.columns(), request, name + ": ");
  Particles particles = columns.start();
  particles.coordinates.reserve(file.rows() * request.dimension);
  particles.charges.reserve(request.charges ? file.rows() : 0);
  for (std::size_t row = 0; row < file.rows(); ++row) {
    const auto number = [&](int column) { return file(row, column); };
    // Without names, there is no z that could be off the plane.
    (void)columns.add(particles, number, [&](int column) { return as_label(number(column)); });
  }
  return particles;
}

}  // namespace shiftless::io
