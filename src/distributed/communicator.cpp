#include "distributed/communicator.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <new>

#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

/// MPI counts in int.
constexpr std::size_t greatest_message = std::size_t{1} << 30U;

template <class Start>
void in_pieces(std::size_t count, std::size_t piece, const Start& start) {
  for (std::size_t done = 0; done < count; done += piece)
    start(done, static_cast<int>(std::min(piece, count - done)));
}

/// Marks an error that all ranks have.
struct KnownToAll {};

template <class Error>
struct Shared : Error, KnownToAll {
  using Error::Error;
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

}  // namespace

Communicator::Communicator(MPI_Comm original) {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (started == 0 || finished != 0)
    refuse<std::logic_error>("a distributed plan needs MPI to be initialised");
  if (original == MPI_COMM_NULL) refuse("communicator is MPI_COMM_NULL");
  int joins_two_groups = 0;
  MPI_Comm_test_inter(original, &joins_two_groups);
  if (joins_two_groups != 0) refuse("communicator is an intercommunicator");
  MPI_Comm_dup(original, &communicator_);
  // A failed call could not be reported to the other ranks, and must not pass unnoticed.
  MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_size(communicator_, &size_);
  MPI_Comm_rank(communicator_, &rank_);
}

Communicator::~Communicator() {
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0) MPI_Comm_free(&communicator_);
}

void Communicator::combine(std::vector<double>& values, Operation operation) const {
  all_reduce(values.data(), values.size(), MPI_DOUBLE, operation);
}

void Communicator::combine(std::vector<float>& values, Operation operation) const {
  all_reduce(values.data(), values.size(), MPI_FLOAT, operation);
}

void Communicator::all_reduce(void* values, std::size_t count, MPI_Datatype type,
                              Operation operation) const {
  agree_that_none_failed();
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), type,
                operation == Operation::sum ? MPI_SUM : MPI_MAX, communicator_);
}

void Communicator::together(const std::function<void()>& work) const {
  try {
    work();
  } catch (const KnownToAll&) {
    throw;
  } catch (const std::exception& error) {
    agree_that_none_failed(&error);
  } catch (...) {
    const std::runtime_error unknown("shiftless: an exception of an unknown type");
    agree_that_none_failed(&unknown);
  }
  agree_that_none_failed();
}

void Communicator::agree_that_none_failed(const std::exception* own_error) const {
  int first_failed = own_error != nullptr ? rank_ : size_;
  MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, communicator_);
  if (first_failed == size_) return;
  // All ranks have started the same messages.
  wait();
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
                  rank_);
  }
  MPI_Bcast(&error, sizeof error, MPI_BYTE, first_failed, communicator_);
  error_kinds[error.kind].raise(error.message.data());
}

void Communicator::require_same(const char* what, std::initializer_list<double> values) const {
  std::vector<double> extremes;
  for (const double value : values) extremes.insert(extremes.end(), {value, -value});
  combine(extremes, Operation::max);
  for (std::size_t i = 0; i < extremes.size(); i += 2) {
    if (extremes[i] != -extremes[i + 1]) refuse("the ranks differ in ", what);
  }
}

std::vector<std::int64_t> Communicator::all_to_all(const std::vector<std::int64_t>& counts) const {
  std::vector<std::int64_t> received(size_);
  agree_that_none_failed();
  MPI_Alltoall(counts.data(), 1, MPI_INT64_T, received.data(), 1, MPI_INT64_T, communicator_);
  return received;
}

void Communicator::exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                            const std::vector<std::int64_t>& received, std::size_t item_bytes) {
  start_exchange(from, sent, to, received, item_bytes);
  wait();
}

void Communicator::start_exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                                  const std::vector<std::int64_t>& received,
                                  std::size_t item_bytes) {
  requests_.reserve(requests_.size() + std::size_t{2} * size_);
  agree_that_none_failed();
  const char* out = static_cast<const char*>(from);
  char* in = static_cast<char*>(to);
  for (int rank = 0; rank < size_; ++rank) {
    receive(in, received[rank] * item_bytes, rank);
    send(out, sent[rank] * item_bytes, rank);
    in += received[rank] * item_bytes;
    out += sent[rank] * item_bytes;
  }
}

void Communicator::send(const void* data, std::size_t bytes, int to) {
  in_pieces(bytes, greatest_message, [&](std::size_t done, int count) {
    MPI_Isend(static_cast<const char*>(data) + done, count, MPI_BYTE, to, 0, communicator_,
              &requests_.emplace_back());
  });
  if (to != rank_) bytes_sent_ += static_cast<std::int64_t>(bytes);
}

void Communicator::receive(void* data, std::size_t bytes, int from) {
  in_pieces(bytes, greatest_message, [&](std::size_t done, int count) {
    MPI_Irecv(static_cast<char*>(data) + done, count, MPI_BYTE, from, 0, communicator_,
              &requests_.emplace_back());
  });
}

void Communicator::sum_in_place(double* values, std::size_t count) {
  agree_that_none_failed();
  in_pieces(count, greatest_message / sizeof(double), [&](std::size_t done, int piece) {
    MPI_Iallreduce(MPI_IN_PLACE, values + done, piece, MPI_DOUBLE, MPI_SUM, communicator_,
                   &requests_.emplace_back());
  });
  if (size_ > 1) bytes_sent_ += static_cast<std::int64_t>(count * sizeof(double));
}

void Communicator::wait() const {
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
}

}  // namespace shiftless::detail
