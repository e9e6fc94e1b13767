// One reduction of a fixed size, which carries all small values that wait for one. A rank that has
// failed can thus answer it without knowing what the others ask.
#pragma once

#include <mpi.h>

#include <array>
#include <optional>

#include "support/ranks.hpp"

namespace shiftless::detail {

class RollCall {
 public:
  RollCall();
  RollCall(const RollCall&) = delete;
  RollCall& operator=(const RollCall&) = delete;
  ~RollCall();

  [[nodiscard]] bool empty() const { return shares_.empty(); }
  [[nodiscard]] bool has_room(std::size_t bytes) const {
    return bytes_ + bytes <= Ranks::greatest_share;
  }
  void add(const Ranks::Share& share);
  /// For values that all ranks must have alike. They take so many bytes.
  void add_check(const char* what, std::initializer_list<double> values);
  static constexpr std::size_t bytes_of_check = 128;
  /// Of a rank whose values may be gone.
  void clear();

  struct Outcome {
    std::optional<int> first_failed{};
    bool patterns_differ = false;
    /// What a check has found to differ.
    const char* unlike = nullptr;
  };
  /// Joins the values, unless a rank has failed. `failed` is this one, or nothing.
  Outcome hold(MPI_Comm communicator, std::optional<int> failed);

 private:
  struct Record;
  struct Check {
    std::array<double, bytes_of_check / sizeof(double) - 1> values{};
    double differs = 0;

    void join(const Check& other) { differs += other.differs + int{values != other.values}; }
  };

  static void join_records(void* from, void* into, int* count, MPI_Datatype* type);

  MPI_Datatype type_ = MPI_DATATYPE_NULL;
  MPI_Op operation_ = MPI_OP_NULL;
  std::vector<Ranks::Share> shares_;
  std::size_t bytes_ = 0;
  /// Neither vector ever grows past its first capacity.
  std::vector<std::pair<const char*, Check>> checks_;
};

}  // namespace shiftless::detail
