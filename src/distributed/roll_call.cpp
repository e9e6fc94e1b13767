#include "distributed/roll_call.hpp"

#include <algorithm>
#include <climits>

#include "distributed/mpi_state.hpp"

namespace shiftless::detail {
namespace {

/// MPI hands an operation its type, and no other context.
int key_of_roll_call() {
  static const int key = [] {
    int made = MPI_KEYVAL_INVALID;
    MPI_Type_create_keyval(MPI_TYPE_NULL_COPY_FN, MPI_TYPE_NULL_DELETE_FN, &made, nullptr);
    return made;
  }();
  return key;
}

}  // namespace

struct RollCall::Record {
  int first_failed;
  /// They differ if the ranks are at different places of the program.
  std::uint32_t least_pattern, greatest_pattern;
  char values[Ranks::greatest_share];
};

RollCall::RollCall() {
  shares_.reserve(Ranks::greatest_share);
  checks_.reserve(Ranks::greatest_share / bytes_of_check);
  MPI_Type_contiguous(sizeof(Record), MPI_BYTE, &type_);
  MPI_Type_commit(&type_);
  MPI_Type_set_attr(type_, key_of_roll_call(), this);
  // In the order of the ranks, so that all round alike.
  MPI_Op_create(&join_records, 0, &operation_);
}

RollCall::~RollCall() {
  if (!mpi_is_running()) return;
  MPI_Op_free(&operation_);
  MPI_Type_free(&type_);
}

void RollCall::add(const Ranks::Share& share) {
  shares_.push_back(share);
  bytes_ += share.bytes;
}

void RollCall::add_check(const char* what, std::initializer_list<double> values) {
  Check& check = checks_.emplace_back(what, Check{}).second;
  for (std::size_t i = 0; i < values.size(); ++i) check.values.at(i) = values.begin()[i];
  add({&check, sizeof check, &Ranks::Share::join_each<Check>});
}

void RollCall::clear() {
  shares_.clear();
  checks_.clear();
  bytes_ = 0;
}

RollCall::Outcome RollCall::hold(MPI_Comm communicator, std::optional<int> failed) {
  Record record{failed.value_or(INT_MAX), 0, 0, {}};
  char* at = record.values;
  for (const Ranks::Share& share : shares_) {
    at = std::copy_n(static_cast<const char*>(share.value), share.bytes, at);
    record.least_pattern = record.greatest_pattern = 31 * record.least_pattern + share.bytes;
  }
  MPI_Allreduce(MPI_IN_PLACE, &record, 1, type_, operation_, communicator);
  if (record.first_failed != INT_MAX) {
    clear();
    return {record.first_failed};
  }
  at = record.values;
  for (const Ranks::Share& share : shares_) {
    std::memcpy(share.value, at, share.bytes);
    at += share.bytes;
  }
  const auto broken = std::find_if(checks_.begin(), checks_.end(),
                                   [](const auto& check) { return check.second.differs != 0; });
  const char* const what = broken == checks_.end() ? nullptr : broken->first;
  clear();
  return {{}, record.least_pattern != record.greatest_pattern, what};
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is MPI's.
void RollCall::join_records(void* from, void* into, int* count, MPI_Datatype* type) {
  RollCall* call = nullptr;
  int found = 0;
  MPI_Type_get_attr(*type, key_of_roll_call(), static_cast<void*>(&call), &found);
  for (int i = 0; i < *count; ++i) {
    const Record& other = static_cast<const Record*>(from)[i];
    Record& all = static_cast<Record*>(into)[i];
    all.first_failed = std::min(all.first_failed, other.first_failed);
    all.least_pattern = std::min(all.least_pattern, other.least_pattern);
    all.greatest_pattern = std::max(all.greatest_pattern, other.greatest_pattern);
    std::size_t at = 0;
    for (const Ranks::Share& share : call->shares_) {
      share.join(all.values + at, other.values + at, share.bytes);
      at += share.bytes;
    }
  }
}

}  // namespace shiftless::detail
