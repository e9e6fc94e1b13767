#pragma once

#include <map>
#include <memory>

namespace shiftless::detail {

/// A map that forgets what has gone unused for a few rounds.
template <class Key, class Value>
class RecentlyUsed {
 public:
  template <class Make>
  std::shared_ptr<const Value> find_or_make(const Key& key, const Make& make) {
    Entry& entry = entries_[key];
    if (!entry.value) entry.value = make();
    entry.idle_rounds = 0;
    return entry.value;
  }

  void replace(const Key& key, std::shared_ptr<const Value> value) {
    entries_[key] = {std::move(value)};
  }

  [[nodiscard]] bool has(const Key& key) const {
    const auto at = entries_.find(key);
    return at != entries_.end() && at->second.value;
  }

  /// Of a key that it has.
  std::shared_ptr<const Value> at(const Key& key) {
    Entry& entry = entries_.at(key);
    entry.idle_rounds = 0;
    return entry.value;
  }

  void end_round() {
    for (auto at = entries_.begin(); at != entries_.end();) {
      at = ++at->second.idle_rounds > patience ? entries_.erase(at) : std::next(at);
    }
  }

 private:
  static constexpr int patience = 24;

  struct Entry {
    std::shared_ptr<const Value> value;
    int idle_rounds = 0;
  };
  std::map<Key, Entry> entries_;
};

}  // namespace shiftless::detail
