#include "distributed/coarse_moments.hpp"

#include <map>

namespace shiftless::detail {
namespace {

/// One message to a rank of the other half, and one from each that has this rank as its partner.
Pattern partners_across(Range lower, Range upper, const Ranks& ranks) {
  const auto partner_of = [&](int rank) {
    return rank < lower.end ? upper.begin + (rank - lower.begin)
                            : lesser(lower.begin + (rank - upper.begin), lower.end - 1);
  };
  Pattern pattern;
  pattern.sent.resize(ranks.size());
  pattern.received.resize(ranks.size());
  pattern.sent[partner_of(ranks.rank())] = 1;
  for (int rank = lower.begin; rank < upper.end; ++rank)
    pattern.received[rank] = int{partner_of(rank) == ranks.rank()};
  return pattern;
}

template <class T>
std::vector<T> exchanged(const Ranks& ranks, const Pattern& pattern, const std::vector<T>& rows,
                         Index width = 1) {
  std::vector<T> received(pattern.rows_received() * width);
  ranks.start_exchange(rows.data(), pattern.sent, received.data(), pattern.received,
                       width * sizeof(T));
  ranks.wait();
  return received;
}

}  // namespace

std::vector<Placeholder> CoarseMoments::plan(std::vector<CoarseBox> boxes,
                                             const std::vector<Key>& cuts, bool has_targets) {
  own_ = static_cast<Index>(boxes.size());
  std::map<std::pair<int, Key>, int> places;
  const auto place_of = [&](const CoarseBox& box) {
    return places.try_emplace({box.place.level, box.place.first}, places.size()).first->second;
  };
  for (const CoarseBox& box : boxes) place_of(box);
  const auto wanted_by = [&](Range ranks) {
    std::vector<int> wanted;
    for (int i = 0; i < static_cast<int>(boxes.size()); ++i) {
      const CurveBox& box = boxes[i].place;
      if (box.level == first_level || box.parent().touches({cuts[ranks.begin], cuts[ranks.end]}))
        wanted.push_back(i);
    }
    return wanted;
  };

  rounds_.clear();
  Range half{0, ranks_.size()};
  while (half.size() > 1) {
    const Range lower{half.begin, half.begin + half.size() / 2};
    const Range upper{lower.end, half.end};
    half = ranks_.rank() < lower.end ? lower : upper;
    Round& round = rounds_.emplace_back(Round{partners_across(lower, upper, ranks_),
                                              wanted_by(half.begin == lower.begin ? upper : lower),
                                              {}});
    const auto count = static_cast<Index>(round.sent.size());
    const std::vector<Index> coming = exchanged(ranks_, round.pattern, std::vector<Index>{count});
    auto next = coming.begin();
    for (Index& rows : round.pattern.sent) rows *= count;
    for (Index& rows : round.pattern.received) rows = rows > 0 ? *next++ : 0;

    std::vector<CoarseBox> sent;
    sent.reserve(count);
    for (const int place : round.sent) sent.push_back(boxes[place]);
    for (const CoarseBox& box : exchanged(ranks_, round.pattern, sent)) {
      round.received.push_back(place_of(box));
      if (places.size() > boxes.size()) boxes.push_back(box);
    }
  }
  seen_ = static_cast<Index>(boxes.size());

  needed_.clear();
  std::vector<Placeholder> placeholders;
  for (const int place : has_targets ? wanted_by(half) : std::vector<int>{}) {
    const CoarseBox& box = boxes[place];
    if (box.place.touches({cuts[half.begin], cuts[half.end]})) continue;
    needed_.push_back(place);
    placeholders.push_back(box.placeholder);
  }
  return placeholders;
}

std::vector<double> CoarseMoments::sum(const std::vector<double>& own, Index vectors,
                                       Index size) const {
  const Index width = vectors * size;
  std::vector<double> all(seen_ * width);
  for (Index row = 0; row < vectors * own_; ++row)
    std::copy_n(&own[row * size], size, &all[row % own_ * width + row / own_ * size]);

  std::vector<double> rows;
  for (const Round& round : rounds_) {
    rows.clear();
    for (const int place : round.sent)
      rows.insert(rows.end(), all.begin() + place * width, all.begin() + (place + 1) * width);
    const std::vector<double> received = exchanged(ranks_, round.pattern, rows, width);
    const double* from = received.data();
    for (const int place : round.received) {
      for (Index i = 0; i < width; ++i) all[place * width + i] += *from++;
    }
  }

  rows.clear();
  for (Index vector = 0; vector < vectors; ++vector) {
    for (const int place : needed_) {
      const auto first = all.begin() + place * width + vector * size;
      rows.insert(rows.end(), first, first + size);
    }
  }
  return rows;
}

}  // namespace shiftless::detail
