// All channels in the execution space's memory: two dense products, and the places of the messages
// that go between them.
#pragma once

#include <algorithm>

#include "operators/channels.hpp"
#include "support/gemm.hpp"

namespace shiftless::detail {

/// Where some ranks of a channel are, counted in numbers of their precision.
struct ChannelPlaces {
  int classes, directions, rank;
  /// For each of its classes: the first row in the products.
  int first_row[8];
  /// For each of its directions: the slot of the sender, and the message's place in the mailboxes
  /// of the sender and of the receiver.
  int slot[8], sent_at[8], received_at[8];
};

/// A family has a mailbox for each slot, and swaps its contents with the neighbour there. This says
/// where each one starts and the last one ends, counted in doubles.
using Mailboxes = Kokkos::Array<int, Slots::count + 1>;

/// The ranks that go in one precision.
template <class Exec, class Real>
class ChannelProducts {
 public:
  /// Takes the singular values above `least` and up to `most`. A class has `length` entries.
  /// Appends the messages to the mailboxes' contents, whose sizes are in doubles.
  ChannelProducts(const Exec& exec, const std::vector<Channel>& channels, int classes, int length,
                  double least, double most, std::vector<int>& mailbox_sizes) {
    std::vector<int> rows_of_class(classes);
    std::vector<int> filled(Slots::count);
    for (int slot = 0; slot < Slots::count; ++slot) filled[slot] = mailbox_sizes[slot] * per_double;
    std::vector<Share> shares;
    for (const Channel& channel : channels) {
      const Range ranks{count_above(channel.sizes, most), count_above(channel.sizes, least)};
      if (ranks.size() == 0) continue;
      shares.push_back({&channel, ranks, place(channel, ranks.size(), rows_of_class, filled)});
      flops_ +=
          4.0 * ranks.size() * shares.back().places.classes * channel.parts[0].sending.columns();
    }
    for (int slot = 0; slot < Slots::count; ++slot)
      mailbox_sizes[slot] = divide_up(filled[slot], per_double);
    upload_matrices(exec, shares, rows_of_class, length);
    for (Share& share : shares) {
      for (int part = 0; part < share.places.classes; ++part)
        share.places.first_row[part] += sending().blocks[share.channel->classes[part]].first_row;
      within_mailboxes_.push_back(share.places);
    }
  }

  /// Once both precisions have said what they need.
  void settle(const Exec& exec, const Mailboxes& mailboxes) {
    std::vector<ChannelPlaces> all = std::move(within_mailboxes_);
    for (ChannelPlaces& places : all) {
      for (int m = 0; m < places.directions; ++m) {
        places.sent_at[m] += mailboxes[Slots::opposite(places.slot[m])] * per_double;
        places.received_at[m] += mailboxes[places.slot[m]] * per_double;
      }
    }
    channels_.upload(exec, all);
  }

  [[nodiscard]] Span<const ChannelPlaces> channels() const { return channels_.span(); }
  [[nodiscard]] const BlockDiagonal<Real>& sending() const { return sending_.matrix(); }
  [[nodiscard]] const BlockDiagonal<Real>& receiving() const { return receiving_.matrix(); }
  /// For one family, padding left out.
  [[nodiscard]] double flops() const { return flops_; }

 private:
  static constexpr int per_double = std::is_same_v<Real, float> ? 2 : 1;

  struct Share {
    const Channel* channel;
    Range ranks;
    ChannelPlaces places;
  };

  /// Appends a channel to the rows of its classes, and to the mailboxes of its directions.
  static ChannelPlaces place(const Channel& channel, int rank, std::vector<int>& rows_of_class,
                             std::vector<int>& filled) {
    ChannelPlaces places{};
    places.rank = rank;
    for (const int of_class : channel.classes) {
      places.first_row[places.classes++] = rows_of_class[of_class];
      rows_of_class[of_class] += rank;
    }
    for (const Offset direction : channel.directions) {
      const int m = places.directions++;
      places.slot[m] = Slots::at(direction);
      places.sent_at[m] = places.received_at[m] = filled[places.slot[m]];
      filled[places.slot[m]] += rank;
    }
    return places;
  }

  void upload_matrices(const Exec& exec, const std::vector<Share>& shares,
                       const std::vector<int>& rows_of_class, int length) {
    const auto upload = [&](BlockDiagonalStore<Exec, Real>& store, Matrix Factors::*side, Use use) {
      const bool is_plain = use == Use::plain;
      std::vector<std::pair<int, int>> shapes;
      shapes.reserve(rows_of_class.size());
      for (const int rows : rows_of_class)
        shapes.emplace_back(is_plain ? rows : length, is_plain ? length : rows);
      store.generate(exec, shapes, [&](int of_class, Span<Real> block) {
        const Index of_rank = is_plain ? 1 : length;
        const Index of_function = is_plain ? rows_of_class[of_class] : 1;
        for (const Share& share : shares) {
          for (int part = 0; part < share.places.classes; ++part) {
            if (share.channel->classes[part] != of_class) continue;
            copy_ranks(share.channel->parts[part].*side, share.ranks,
                       block.data() + share.places.first_row[part] * of_rank, of_rank, of_function);
          }
        }
      });
    };
    upload(sending_, &Factors::sending, Use::plain);
    upload(receiving_, &Factors::receiving, Use::transposed);
  }

  /// Given the strides of the copy.
  static void copy_ranks(const Matrix& factor, Range ranks, Real* to, Index of_rank,
                         Index of_function) {
    for (int j = 0; j < factor.columns(); ++j) {
      for (int r = 0; r < ranks.size(); ++r)
        to[r * of_rank + j * of_function] = static_cast<Real>(factor(ranks.begin + r, j));
    }
  }

  double flops_ = 0;
  std::vector<ChannelPlaces> within_mailboxes_;
  BlockDiagonalStore<Exec, Real> sending_, receiving_;
  Buffer<Exec, ChannelPlaces> channels_{"shiftless::operators::channels"};
};

template <class Exec>
class FamilyOperators {
 public:
  /// Singular values up to `float_limit` are applied in float.
  FamilyOperators(const Exec& exec, const std::vector<Channel>& channels, const SharedBasis& basis,
                  double float_limit)
      : classes_(static_cast<int>(basis.blocks().size())),
        length_(round_up(basis.size(), int{PackOf<Exec, double>::width})),
        in_double_(exec, channels, classes_, length_, float_limit, HUGE_VAL, mailbox_sizes_),
        in_float_(exec, channels, classes_, length_, 0, float_limit, mailbox_sizes_) {
    mailboxes_[0] = 0;
    for (int slot = 0; slot < Slots::count; ++slot) {
      mailboxes_[slot + 1] =
          mailboxes_[slot] + greater(mailbox_sizes_[slot], mailbox_sizes_[Slots::opposite(slot)]);
    }
    in_double_.settle(exec, mailboxes_);
    in_float_.settle(exec, mailboxes_);
    const auto sign = [&](int rank, int mirror) {
      return rank < basis.size() ? basis.sign(rank, mirror) : 0;
    };
    signs_.upload(exec, Matrix::generate(length_, classes_, sign).values());
  }

  /// As many as a full family has boxes.
  [[nodiscard]] int classes() const { return classes_; }
  /// Of a class: the size of the shared basis, in whole packs.
  [[nodiscard]] int length() const { return length_; }
  /// For each mirror, the sign of each function.
  [[nodiscard]] Span<const double> signs() const { return signs_.span(); }
  [[nodiscard]] const Mailboxes& mailboxes() const { return mailboxes_; }
  [[nodiscard]] const ChannelProducts<Exec, double>& in_double() const { return in_double_; }
  [[nodiscard]] const ChannelProducts<Exec, float>& in_float() const { return in_float_; }

 private:
  int classes_, length_;
  std::vector<int> mailbox_sizes_ = std::vector<int>(Slots::count);
  Mailboxes mailboxes_{};
  ChannelProducts<Exec, double> in_double_;
  ChannelProducts<Exec, float> in_float_;
  Buffer<Exec, double> signs_{"shiftless::operators::signs"};
};

}  // namespace shiftless::detail
