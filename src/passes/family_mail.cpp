#include "passes/family_mail.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {
namespace {

constexpr int numbers_of_summary = sizeof(MomentSummary) / sizeof(double);

/// Turns legs into parcels. Each leg has its boxes' summaries, and perhaps more.
template <class Exec>
class Packer {
 public:
  enum class Content { coefficients, mailbox };

  Packer(const FarOperators<Exec>& operators, int ranks)
      : operators_(operators),
        columns_(ExpansionMemory<Exec>::columns_for(operators)),
        ranks_(ranks) {}

  typename FamilyMail<Exec>::Delivery pack(const Round<Family>& round, Content content) {
    Pattern pattern;
    const Range sent = pack(round.sent, content, pattern.sent);
    const Range received = pack(round.received, content, pattern.received);
    return {std::move(pattern), sent, received};
  }

  std::vector<Parcel> parcels;

 private:
  Range pack(const std::vector<Leg<Family>>& legs, Content content, std::vector<Index>& counts) {
    const int begin = static_cast<int>(parcels.size());
    counts.assign(ranks_, 0);
    Index total = 0;
    for (const Leg<Family>& leg : legs) {
      const Family& family = leg.subject;
      const auto& of_level = operators_.levels[family.level].operators;
      if (!of_level) continue;
      const auto add = [&](Index first, int size, bool of_summaries) {
        parcels.push_back({first, total, size, of_summaries});
        counts[leg.rank] += size;
        total += size;
      };
      add(Index{numbers_of_summary} * family.boxes.begin, numbers_of_summary * family.boxes.size(),
          true);
      const Index column = Index{family.number} * columns_.size;
      if (content == Content::mailbox) {
        const Mailboxes& mailboxes = of_level->families().mailboxes();
        add(column + mailboxes[leg.slot], mailboxes[leg.slot + 1] - mailboxes[leg.slot], false);
      } else if (leg.slot == Slots::own) {
        for (int octant = 0; octant < 8; ++octant) {
          if ((family.octants >> octant & 1) == 1)
            add(column + Index{octant % columns_.octants} * columns_.stride,
                of_level->basis().size(), false);
        }
      }
    }
    return {begin, static_cast<int>(parcels.size())};
  }

  const FarOperators<Exec>& operators_;
  FamilyColumns columns_;
  int ranks_;
};

KOKKOS_FORCEINLINE_FUNCTION Span<double> contents_of(const Parcel& parcel,
                                                     const Expansions& expansions) {
  const Span<double> summaries(reinterpret_cast<double*>(expansions.summaries.data()),
                               numbers_of_summary * expansions.summaries.size());
  return (parcel.of_summaries ? summaries : expansions.compressed.values)
      .part(parcel.first, parcel.size);
}

template <class Exec>
void copy_parcels(const Exec& exec, Span<const Parcel> parcels, const Expansions& expansions,
                  Span<double> message, bool to_message) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Parcel parcel = parcels[team.league_rank()];
    const Span<double> kept = contents_of(parcel, expansions);
    const Span<double> sent = message.part(parcel.in_message, parcel.size);
    const Span<const double> from = to_message ? kept : sent;
    const Span<double> to = to_message ? sent : kept;
    team_for<Exec>(team, parcel.size, [&](int i) { to[i] = from[i]; });
  };
  for_each_team("shiftless::mail::copy", exec, parcels.size(), 0, body);
}

/// One team takes them in turn, since several go to one place.
template <class Exec>
void add_parcels(const Exec& exec, Span<const Parcel> parcels, const Expansions& expansions,
                 Span<const double> message) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    for (Index next = 0; next < parcels.size(); ++next) {
      const Parcel parcel = parcels[next];
      const Span<double> sums = contents_of(parcel, expansions);
      team_for<Exec>(team, parcel.size, [&](int i) { sums[i] += message[parcel.in_message + i]; });
      barrier<Exec>(team);
    }
  };
  for_each_team("shiftless::mail::add", exec, int{!parcels.empty()}, 0, body);
}

/// Those of the parts do not add up.
template <class Exec>
void find_mean_squares(const Exec& exec, Span<const Family> families,
                       const Expansions& expansions) {
  for_each(
      "shiftless::mail::squares", exec, 0, 8 * families.size(), KOKKOS_LAMBDA(Index i) {
        const Family family = families[i / 8];
        const int octant = static_cast<int>(i % 8);
        const int box = box_in_octant(family.boxes, family.octants, octant);
        if (box < 0) return;
        const Span<const double> inverse_norms =
            expansions.levels[family.level].basis.inverse_norms;
        const Span<const double> moments = expansions.compressed.of_box(family.number, octant);
        double squares = 0;
        for (Index k = 0; k < inverse_norms.size(); ++k)
          squares += square(moments[k] * inverse_norms[k]);
        expansions.summaries[box].mean_square =
            squares / static_cast<double>(greater<Index>(inverse_norms.size(), 1));
      });
}

}  // namespace

template <class Exec>
void FamilyMail<Exec>::set_routes(const FamilyRoutes* routes, const FarOperators<Exec>& operators) {
  to_owners_.clear();
  between_owners_.reset();
  from_owners_.clear();
  shared_.resize(exec_, 0);
  if (routes == nullptr || !operators.frames) return;
  using Content = typename Packer<Exec>::Content;
  Packer<Exec> packer(operators, exchange_.ranks().size());
  for (const Round<Family>& round : routes->relay.to_owners)
    to_owners_.push_back(packer.pack(round, Content::coefficients));
  between_owners_ = packer.pack(routes->relay.between_owners, Content::mailbox);
  for (const Round<Family>& round : routes->relay.from_owners)
    from_owners_.push_back(packer.pack(round, Content::coefficients));
  parcels_.upload(exec_, packer.parcels);
  shared_.upload(exec_, routes->shared);
}

template <class Exec>
void FamilyMail<Exec>::clear_shared(const Expansions& expansions) const {
  const Span<const Family> shared = shared_.span();
  const FamilyColumns columns = expansions.compressed;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<double> column = columns.of_family(shared[team.league_rank()].number);
    team_for<Exec>(team, columns.octants * columns.stride, [&](int i) { column[i] = 0; });
  };
  for_each_team("shiftless::mail::clear", exec_, shared.size(), 0, body);
}

template <class Exec>
void FamilyMail<Exec>::send(const Delivery& delivery, const Expansions& expansions) {
  const Pattern& pattern = delivery.pattern;
  copy_parcels(exec_, parcels_of(delivery.sent), expansions,
               outgoing_.resize(exec_, pattern.rows_sent()), true);
  exchange_.template start<double>(pattern, 1, outgoing_.span(),
                                   incoming_.resize(exec_, pattern.rows_received()));
}

template <class Exec>
void FamilyMail<Exec>::gather_shared(const Expansions& expansions, Timings& seconds) {
  if (to_owners_.empty()) return;
  const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
  for (const Delivery& delivery : to_owners_) {
    send(delivery, expansions);
    exchange_.wait();
    add_parcels<Exec>(exec_, parcels_of(delivery.received), expansions, incoming_.span());
  }
  find_mean_squares<Exec>(exec_, shared_.span(), expansions);
}

template <class Exec>
void FamilyMail<Exec>::post(const Expansions& expansions, Timings& seconds) {
  if (!between_owners_) return;
  const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
  send(*between_owners_, expansions);
}

template <class Exec>
void FamilyMail<Exec>::collect(const Expansions& expansions, Timings& seconds) {
  if (!between_owners_) return;
  const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
  exchange_.wait();
  copy_parcels(exec_, parcels_of(between_owners_->received), expansions, incoming_.span(), false);
}

template <class Exec>
void FamilyMail<Exec>::scatter_shared(const Expansions& expansions, Timings& seconds) {
  for (const Delivery& delivery : from_owners_) {
    const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
    send(delivery, expansions);
    exchange_.wait();
    copy_parcels(exec_, parcels_of(delivery.received), expansions, incoming_.span(), false);
  }
}

SHIFTLESS_COMPILE_CLASS(FamilyMail)

}  // namespace shiftless::detail
