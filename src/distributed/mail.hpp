// Messages between two ranks. A rank that fails may owe some, so it raises an alarm that ends any
// wait for them. All are counted, so that those left on their way can then be thrown away.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace shiftless::detail {

class Mail {
 public:
  explicit Mail(MPI_Comm communicator);
  Mail(const Mail&) = delete;
  Mail& operator=(const Mail&) = delete;
  ~Mail();

  /// After this, so many messages of so many bytes in all can start without a failure.
  void make_room(std::size_t messages, std::size_t bytes);
  // These take any size, and are only started. Messages between two ranks arrive in order.
  void send(const void* data, std::size_t bytes, int to);
  void receive(void* data, std::size_t bytes, int from);

  /// For all of those. False if there is an alarm.
  [[nodiscard]] bool wait();
  /// MPI must not end while a wait's ear for alarms is open.
  void stop_listening();

  void raise_alarm();
  /// Collective.
  void discard_all();

  [[nodiscard]] std::int64_t bytes_sent() const { return bytes_sent_; }

 private:
  /// Longer ones go in pieces, which can be thrown away without asking for memory.
  static constexpr std::size_t greatest_message = std::size_t{1} << 22U;
  enum Tag { of_data, of_alarm };

  void send_alarm(int to);
  void cancel(MPI_Request& receive);

  MPI_Comm communicator_;
  int rank_ = 0;
  std::vector<MPI_Request> receives_, sends_;
  MPI_Request alarm_ = MPI_REQUEST_NULL;
  /// Since all were last discarded.
  std::vector<std::int64_t> sent_to_;
  std::int64_t received_ = 0, bytes_sent_ = 0;
  std::unique_ptr<char[]> waste_{new char[greatest_message]};
};

}  // namespace shiftless::detail
