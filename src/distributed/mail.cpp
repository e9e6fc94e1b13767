#include "distributed/mail.hpp"

#include <algorithm>

#include "distributed/mpi_state.hpp"

namespace shiftless::detail {
namespace {

template <class Start>
void in_pieces(std::size_t bytes, std::size_t piece, const Start& start) {
  for (std::size_t done = 0; done < bytes; done += piece)
    start(done, static_cast<int>(std::min(piece, bytes - done)));
}

}  // namespace

Mail::Mail(MPI_Comm communicator) : communicator_(communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  MPI_Comm_rank(communicator, &rank_);
  sent_to_.resize(size);
}

Mail::~Mail() {
  if (mpi_is_running()) stop_listening();
}

void Mail::make_room(std::size_t messages, std::size_t bytes) {
  for (auto* requests : {&receives_, &sends_})
    requests->reserve(requests->size() + messages + bytes / greatest_message);
}

void Mail::send(const void* data, std::size_t bytes, int to) {
  in_pieces(bytes, greatest_message, [&](std::size_t done, int count) {
    MPI_Isend(static_cast<const char*>(data) + done, count, MPI_BYTE, to, of_data, communicator_,
              &sends_.emplace_back());
    ++sent_to_[to];
  });
  if (to != rank_) bytes_sent_ += static_cast<std::int64_t>(bytes);
}

void Mail::receive(void* data, std::size_t bytes, int from) {
  in_pieces(bytes, greatest_message, [&](std::size_t done, int count) {
    MPI_Irecv(static_cast<char*>(data) + done, count, MPI_BYTE, from, of_data, communicator_,
              &receives_.emplace_back());
    ++received_;
  });
}

bool Mail::wait() {
  if (alarm_ == MPI_REQUEST_NULL) {
    MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, of_alarm, communicator_, &alarm_);
    ++received_;
  }
  for (auto* requests : {&receives_, &sends_}) {
    for (MPI_Request& request : *requests) {
      MPI_Request either[2]{request, alarm_};
      int done = 0;
      MPI_Waitany(2, either, &done, MPI_STATUS_IGNORE);
      request = either[0];
      alarm_ = either[1];
      if (done == 1) return false;
    }
    requests->clear();
  }
  return true;
}

// If a true alarm comes first, this one is discarded with all else.
void Mail::stop_listening() {
  if (alarm_ == MPI_REQUEST_NULL) return;
  send_alarm(rank_);
  MPI_Wait(&alarm_, MPI_STATUS_IGNORE);
}

void Mail::raise_alarm() {
  for (int to = 0; to < static_cast<int>(sent_to_.size()); ++to) {
    if (to != rank_) send_alarm(to);
  }
}

void Mail::send_alarm(int to) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(nullptr, 0, MPI_BYTE, to, of_alarm, communicator_, &request);
  MPI_Request_free(&request);
  ++sent_to_[to];
}

void Mail::cancel(MPI_Request& receive) {
  if (receive == MPI_REQUEST_NULL) return;
  MPI_Cancel(&receive);
  MPI_Status status;
  MPI_Wait(&receive, &status);
  int is_cancelled = 0;
  MPI_Test_cancelled(&status, &is_cancelled);
  if (is_cancelled != 0) --received_;
}

void Mail::discard_all() {
  stop_listening();
  for (MPI_Request& receive : receives_) cancel(receive);
  receives_.clear();
  std::int64_t sent_here = 0;
  MPI_Reduce_scatter_block(sent_to_.data(), &sent_here, 1, MPI_INT64_T, MPI_SUM, communicator_);
  for (; received_ < sent_here; ++received_) {
    MPI_Recv(waste_.get(), greatest_message, MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG, communicator_,
             MPI_STATUS_IGNORE);
  }
  MPI_Waitall(static_cast<int>(sends_.size()), sends_.data(), MPI_STATUSES_IGNORE);
  sends_.clear();
  std::fill(sent_to_.begin(), sent_to_.end(), 0);
  received_ = 0;
  // A new message must not be taken for an old one.
  MPI_Barrier(communicator_);
}

}  // namespace shiftless::detail
