// The steps of the interactions that lie around its two dense products. A team takes one family.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Value i becomes the sum over j of mirror_sign(i, j) * value j.
template <int count, class P>
KOKKOS_FORCEINLINE_FUNCTION void mix_with_signs(P (&values)[count]) {
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) {
      const int partner = (i | 1 << axis) % count;
      if (partner <= i) continue;
      const P sum = values[i] + values[partner];
      values[partner] = values[i] - values[partner];
      values[i] = sum;
    }
  }
}

enum class Way { sending, receiving };

struct FamilyChunk {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const int> family_parents;
  SomeFamilies families;
  FamilyColumns columns;
};

/// From the boxes' moments to the classes, or from the classes to the boxes' forms. A precision
/// that no channel uses has no classes.
template <class Exec, Way way, int classes>
struct MixClasses {
  using P = PackOf<Exec, double>;
  using Narrow = Pack<float, P::width>;

  FamilyChunk chunk;
  Span<const double> signs;
  Span<double> in_double;
  Span<float> in_float;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int length = static_cast<int>(signs.size() / classes);
    const int family = chunk.families[team.league_rank()];
    const int octants = chunk.boxes[chunk.family_parents[family]].source_octants;
    const int with_sources = classes == 8 ? octants : octants | octants >> 4;
    const Index first = Index{team.league_rank()} * classes * length;
    double* doubles = in_double.empty() ? nullptr : in_double.part(first, classes * length).data();
    float* floats = in_float.empty() ? nullptr : in_float.part(first, classes * length).data();
    double* of_boxes = chunk.columns.of_family(family).data();
    const int stride = chunk.columns.stride;

    team_for<Exec>(team, length / P::width, [&](int pack) SHIFTLESS_INLINED {
      const int i = pack * P::width;
      const auto sign = [&](int c) SHIFTLESS_INLINED { return P::load(&signs[c * length + i]); };
      P values[classes];
      SHIFTLESS_UNROLL
      for (int c = 0; c < classes; ++c) {
        values[c] = 0;
        if constexpr (way == Way::sending) {
          if ((with_sources >> c & 1) == 1)
            values[c] = P::load(of_boxes + c * stride + i) * sign(c);
        } else {
          if (floats != nullptr)
            values[c] = Narrow::load(floats + c * length + i).template as<double>();
          if (doubles != nullptr) values[c] += P::load(doubles + c * length + i);
        }
      }
      mix_with_signs(values);
      SHIFTLESS_UNROLL
      for (int c = 0; c < classes; ++c) {
        if constexpr (way == Way::sending) {
          if (floats != nullptr) values[c].template as<float>().store(floats + c * length + i);
          if (doubles != nullptr) values[c].store(doubles + c * length + i);
        } else {
          (values[c] * sign(c)).store(of_boxes + c * stride + i);
        }
      }
    });
  }
};

/// The rows of a chunk's products in one precision.
template <class Real>
struct ChannelRows {
  Span<const ChannelPlaces> channels;
  int rows;
  Span<Real> values;
};

/// From the rows of the classes to a message for each direction, or back.
template <class Exec, Way way>
struct MixMessages {
  FamilyChunk chunk;
  ChannelRows<double> in_double;
  ChannelRows<float> in_float;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int family = chunk.families[team.league_rank()];
    const Span<const Partner> around =
        chunk.partners.column(chunk.family_parents[family], Slots::count);
    int senders = 0;
    for (int slot = 0; slot < Slots::count && way == Way::receiving; ++slot)
      senders |= int{around[slot].relation() == Relation::split} << slot;
    mix_all(team, in_double, family, senders);
    mix_all(team, in_float, family, senders);
  }

 private:
  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION void mix_all(const Team<Exec>& team, const ChannelRows<Real>& all,
                                           int family, int senders) const {
    Real* rows = all.values.column(team.league_rank(), all.rows).data();
    Real* mailboxes = reinterpret_cast<Real*>(chunk.columns.of_family(family).data());
    for (Index i = 0; i < all.channels.size(); ++i) {
      const ChannelPlaces& channel = all.channels[i];
      if (channel.classes == 2) mix<2, PackOf<Exec, Real>>(team, channel, rows, mailboxes, senders);
      if (channel.classes == 4) mix<4, PackOf<Exec, Real>>(team, channel, rows, mailboxes, senders);
      if (channel.classes == 8) mix<8, PackOf<Exec, Real>>(team, channel, rows, mailboxes, senders);
    }
  }

  template <int classes, class P, class Real>
  KOKKOS_FORCEINLINE_FUNCTION static void mix(const Team<Exec>& team, const ChannelPlaces& channel,
                                              Real* rows, Real* mailboxes, int senders) {
    const int rank = channel.rank;
    if constexpr (P::width > 1) {
      using Shorter = Pack<Real, (P::width > 4 ? 4 : 1)>;
      if (rank < P::width) return mix<classes, Shorter>(team, channel, rows, mailboxes, senders);
    }
    Real* of_class[classes];
    Real* message[classes];
    SHIFTLESS_UNROLL
    for (int i = 0; i < classes; ++i) {
      of_class[i] = rows + channel.first_row[i];
      const bool is_there = way == Way::sending || (senders >> channel.slot[i] & 1) == 1;
      const int at = way == Way::sending ? channel.sent_at[i] : channel.received_at[i];
      message[i] = i < channel.directions && is_there ? mailboxes + at : nullptr;
    }
    team_for<Exec>(team, divide_up(rank, int{P::width}), [&](int pack) SHIFTLESS_INLINED {
      // The last pack overlaps the one before.
      const int r = lesser(pack * P::width, rank - P::width);
      P values[classes];
      SHIFTLESS_UNROLL
      for (int i = 0; i < classes; ++i) {
        const Real* from = way == Way::sending ? of_class[i] : message[i];
        values[i] = way == Way::sending || from != nullptr ? P::load(from + r) : P(0);
      }
      mix_with_signs(values);
      SHIFTLESS_UNROLL
      for (int i = 0; i < classes; ++i) {
        Real* to = way == Way::sending ? message[i] : of_class[i];
        if (way == Way::receiving || to != nullptr) values[i].store(to + r);
      }
    });
  }
};

/// Neighbours swap what they have for each other, so that messages need no second array.
template <class Exec>
struct SwapMessages {
  FamilyChunk chunk;
  Mailboxes mailboxes;
  Span<const int> duties;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int family = chunk.families[team.league_rank()];
    const Span<const Partner> around =
        chunk.partners.column(chunk.family_parents[family], Slots::count);
    SHIFTLESS_UNROLL
    for (int slot = 0; slot < Slots::count; ++slot) {
      const Partner partner = around[slot];
      if (slot == Slots::own || partner.relation() != Relation::split) continue;
      const int opposite = Slots::opposite(slot);
      const int other = chunk.boxes[partner.box()].family;
      // If both receive, the one with the lower slot swaps.
      if (slot > opposite && (duties.empty() || Duty::receives(duties[other])) &&
          chunk.partners[Index{partner.box()} * Slots::count + opposite].relation() ==
              Relation::split)
        continue;
      const int size = mailboxes[slot + 1] - mailboxes[slot];
      swap(team, chunk.columns.of_family(family).part(mailboxes[slot], size),
           chunk.columns.of_family(other).part(mailboxes[opposite], size));
    }
  }

 private:
  SHIFTLESS_OUT_OF_LINE static void swap(const Team<Exec>& team, Span<double> mine,
                                         Span<double> theirs) {
    team_for<Exec>(team, static_cast<int>(mine.size()), [&](int i) {
      const double kept = mine[i];
      mine[i] = theirs[i];
      theirs[i] = kept;
    });
  }
};

}  // namespace shiftless::detail
