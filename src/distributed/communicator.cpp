#include "distributed/communicator.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <new>
#include <numeric>

#include "distributed/mpi_state.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

/// Marks an error that all ranks have.
struct KnownToAll {};

template <class Error>
struct Shared : Error, KnownToAll {
  using Error::Error;
};

struct AnyBits {
  unsigned char bits;

  void join(const AnyBits& other) { bits |= other.bits; }
};

struct ErrorKind {
  bool (*matches)(const std::exception&);
  void (*raise)(const std::string&);
};

template <class Error>
constexpr ErrorKind kind() {
  return {[](const std::exception& error) { return dynamic_cast<const Error*>(&error) != nullptr; },
          [](const std::string& message) { throw Shared<Error>(message); }};
}

/// Each before its base; the last stands for all others.
constexpr std::array<ErrorKind, 8> error_kinds{
    kind<UnresolvedKernel>(),
    kind<std::invalid_argument>(),
    kind<std::length_error>(),
    kind<std::logic_error>(),
    kind<std::overflow_error>(),
    ErrorKind{[](const std::exception& error) {
                return dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
              },
              [](const std::string&) { throw Shared<std::bad_alloc>(); }},
    kind<OutOfMemory>(),
    kind<std::runtime_error>()};

/// In each turn, all ranks send equally far ahead, so that no two send to one. Steps of the golden
/// section keep that so where ranks send to only some stretch of the others.
std::vector<int> shifts_among(int ranks) {
  int step = static_cast<int>(0.382 * ranks) + 1;
  while (std::gcd(step, ranks) > 1) ++step;
  std::vector<int> shifts(ranks);
  // Its own part comes last, and is copied while the others travel.
  for (int turn = 0, shift = 0; turn < ranks; ++turn) shifts[turn] = shift = (shift + step) % ranks;
  return shifts;
}

}  // namespace

Communicator::Duplicate::Duplicate(MPI_Comm original) {
  if (!mpi_is_running()) refuse<std::logic_error>("a distributed plan needs MPI to be initialised");
  if (original == MPI_COMM_NULL) refuse("communicator is MPI_COMM_NULL");
  int joins_two_groups = 0;
  MPI_Comm_test_inter(original, &joins_two_groups);
  if (joins_two_groups != 0) refuse("communicator is an intercommunicator");
  MPI_Comm_dup(original, &communicator);
  // A failed call could not be reported to the other ranks, and must not pass unnoticed.
  MPI_Comm_set_errhandler(communicator, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_size(communicator, &size);
  MPI_Comm_rank(communicator, &rank);
}

Communicator::Duplicate::~Duplicate() {
  if (mpi_is_running()) MPI_Comm_free(&communicator);
}

Communicator::Communicator(MPI_Comm original, bool staged)
    : own_(original), staged_(staged), shifts_(shifts_among(own_.size)) {}

void Communicator::together(const std::function<void()>& work) const {
  try {
    work();
  } catch (const KnownToAll&) {
    throw;
  } catch (const std::exception& error) {
    call_roll(&error);
  } catch (...) {
    const std::runtime_error unknown("shiftless: an exception of an unknown type");
    call_roll(&unknown);
  }
  mail_.stop_listening();
  call_roll();
}

void Communicator::call_roll(const std::exception* own_error) const {
  if (own_error != nullptr) {
    roll_call_.clear();
    mail_.raise_alarm();
  }
  const auto [first_failed, patterns_differ, unlike] = roll_call_.hold(
      own_.communicator, own_error != nullptr ? std::optional(rank()) : std::nullopt);
  if (!first_failed && !patterns_differ && unlike == nullptr) return;
  ++failures_;
  mail_.discard_all();
  if (unlike != nullptr) refuse<Shared<std::invalid_argument>>("the ranks differ in ", unlike);
  if (!first_failed) refuse<Shared<std::logic_error>>("the ranks have made different calls");
  // This needs no memory, which may be what is lacking.
  struct {
    std::ptrdiff_t kind = 0;
    std::array<char, 1024> message{};
  } error;
  if (own_error != nullptr) {
    const auto matches = [&](const ErrorKind& kind) { return kind.matches(*own_error); };
    error.kind =
        std::find_if(error_kinds.begin(), error_kinds.end() - 1, matches) - error_kinds.begin();
    std::snprintf(error.message.data(), error.message.size(), "%s (on rank %d)", own_error->what(),
                  rank());
  }
  MPI_Bcast(&error, sizeof error, MPI_BYTE, *first_failed, own_.communicator);
  error_kinds[error.kind].raise(error.message.data());
}

void Communicator::take_along(const Share& share) const {
  if (!roll_call_.has_room(share.bytes)) call_roll();
  roll_call_.add(share);
}

void Communicator::require_same_later(const char* what,
                                      std::initializer_list<double> values) const {
  if (!roll_call_.has_room(RollCall::bytes_of_check)) call_roll();
  roll_call_.add_check(what, values);
}

void Communicator::settle() const {
  if (!roll_call_.empty()) call_roll();
}

void Communicator::sum_each(std::vector<double>& values) const {
  const std::size_t bytes = values.size() * sizeof(double);
  if (bytes > 0 && bytes <= greatest_share) {
    take_along({values.data(), bytes, &Share::join_each<Total>});
    return call_roll();
  }
  call_roll();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                own_.communicator);
}

void Communicator::gather(void* items, std::size_t item_bytes) const {
  if (const std::size_t bytes = item_bytes * size(); bytes <= greatest_share) {
    char* const all = static_cast<char*>(items);
    std::fill(all, all + item_bytes * rank(), 0);
    std::fill(all + item_bytes * (rank() + 1), all + bytes, 0);
    take_along({items, bytes, &Share::join_each<AnyBits>});
    return call_roll();
  }
  call_roll();
  MPI_Allgather(MPI_IN_PLACE, static_cast<int>(item_bytes), MPI_BYTE, items,
                static_cast<int>(item_bytes), MPI_BYTE, own_.communicator);
}

std::vector<double> Communicator::concatenated(const std::vector<double>& own) const {
  std::vector<int> counts;
  std::vector<int> firsts;
  std::size_t total = 0;
  for (const std::size_t count : of_each(own.size())) {
    firsts.push_back(static_cast<int>(total));
    counts.push_back(static_cast<int>(count));
    total += count;
  }
  if (total > INT_MAX) refuse<std::length_error>("the ranks would gather ", total, " numbers");
  std::vector<double> all(total);
  call_roll();
  MPI_Allgatherv(own.data(), counts[rank()], MPI_DOUBLE, all.data(), counts.data(), firsts.data(),
                 MPI_DOUBLE, own_.communicator);
  return all;
}

std::vector<std::int64_t> Communicator::all_to_all(const std::vector<std::int64_t>& counts) const {
  std::vector<std::int64_t> received(size());
  call_roll();
  MPI_Alltoall(counts.data(), 1, MPI_INT64_T, received.data(), 1, MPI_INT64_T, own_.communicator);
  return received;
}

void Communicator::start_exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                                  const std::vector<std::int64_t>& received,
                                  std::size_t item_bytes) const {
  std::partial_sum(sent.begin(), sent.end(), sent_before_.begin() + 1);
  std::partial_sum(received.begin(), received.end(), received_before_.begin() + 1);
  mail_.make_room(size(), std::max(sent_before_.back(), received_before_.back()) * item_bytes);
  for (const int shift : shifts_) {
    const int other = rank() - shift + (shift > rank() ? size() : 0);
    mail_.receive(static_cast<char*>(to) + received_before_[other] * item_bytes,
                  received[other] * item_bytes, other);
  }
  for (const int shift : shifts_) {
    const int other = rank() + shift - (rank() + shift < size() ? 0 : size());
    mail_.send(static_cast<const char*>(from) + sent_before_[other] * item_bytes,
               sent[other] * item_bytes, other);
  }
}

void Communicator::wait() const {
  if (mail_.wait()) return;
  roll_call_.clear();
  call_roll();
}

}  // namespace shiftless::detail
