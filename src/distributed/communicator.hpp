// All calls to MPI, on the host's memory or, if it is aware of them, on a GPU's.
#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>

#include "support/ranks.hpp"

namespace shiftless::detail {

class Communicator final : public Ranks {
 public:
  explicit Communicator(MPI_Comm original);
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator() override;

  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int rank() const override { return rank_; }
  void combine(std::vector<double>& values, Operation operation) const override;
  void combine(std::vector<float>& values, Operation operation) const override;
  void together(const std::function<void()>& work) const override;
  void require_same(const char* what, std::initializer_list<double> values) const override;
  [[nodiscard]] std::vector<std::int64_t> all_to_all(
      const std::vector<std::int64_t>& counts) const override;
  void exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                const std::vector<std::int64_t>& received, std::size_t item_bytes) override;

  // These take any size, and are only started. Messages between two ranks arrive in order.
  void start_exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                      const std::vector<std::int64_t>& received, std::size_t item_bytes);
  void send(const void* data, std::size_t bytes, int to);
  void receive(void* data, std::size_t bytes, int from);
  void sum_in_place(double* values, std::size_t count);
  void wait() const;

  /// To other ranks, with a sum counted as one message of its size.
  [[nodiscard]] std::int64_t bytes_sent() const { return bytes_sent_; }

 private:
  void all_reduce(void* values, std::size_t count, MPI_Datatype type, Operation operation) const;
  /// Starts every collective call, so that a rank that has failed meets the others whatever they
  /// are about to do.
  void agree_that_none_failed(const std::exception* own_error = nullptr) const;

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int size_ = 0, rank_ = 0;
  mutable std::vector<MPI_Request> requests_;
  std::int64_t bytes_sent_ = 0;
};

}  // namespace shiftless::detail
