// The ranks of an MPI communicator. Each collective call starts with a roll call, so that a rank
// that has failed meets the others whatever they are about to do.
#pragma once

#include "distributed/mail.hpp"
#include "distributed/roll_call.hpp"

namespace shiftless::detail {

class Communicator final : public Ranks {
 public:
  /// If `staged`, MPI is given only memory of the host.
  explicit Communicator(MPI_Comm original, bool staged = false);

  [[nodiscard]] int size() const override { return own_.size; }
  [[nodiscard]] int rank() const override { return own_.rank; }
  void together(const std::function<void()>& work) const override;
  [[nodiscard]] int failures() const override { return failures_; }
  void require_same_later(const char* what, std::initializer_list<double> values) const override;
  void settle() const override;
  void sum_each(std::vector<double>& values) const override;
  [[nodiscard]] std::vector<double> concatenated(const std::vector<double>& own) const override;
  [[nodiscard]] std::vector<std::int64_t> all_to_all(
      const std::vector<std::int64_t>& counts) const override;
  void start_exchange(const void* from, const std::vector<std::int64_t>& sent, void* to,
                      const std::vector<std::int64_t>& received,
                      std::size_t item_bytes) const override;
  void wait() const override;
  [[nodiscard]] bool needs_staging() const override { return staged_; }
  [[nodiscard]] std::int64_t bytes_sent() const override { return mail_.bytes_sent(); }

 private:
  struct Duplicate {
    explicit Duplicate(MPI_Comm original);
    Duplicate(const Duplicate&) = delete;
    Duplicate& operator=(const Duplicate&) = delete;
    ~Duplicate();

    MPI_Comm communicator = MPI_COMM_NULL;
    int size = 0, rank = 0;
  };

  void take_along(const Share& share) const override;
  void gather(void* items, std::size_t item_bytes) const override;
  /// Throws on all ranks if any has an error.
  void call_roll(const std::exception* own_error = nullptr) const;

  Duplicate own_;
  bool staged_;
  std::vector<int> shifts_;
  mutable std::vector<std::int64_t> sent_before_ = std::vector<std::int64_t>(own_.size + 1),
                                    received_before_ = sent_before_;
  mutable RollCall roll_call_;
  mutable Mail mail_{own_.communicator};
  mutable int failures_ = 0;
};

}  // namespace shiftless::detail
