#pragma once

#include "shiftless/detail/support/interruption.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

/// Puts the structure's index into what `work` throws.
template <class Work>
void in_structure(int structure, const Work& work) try {
  work();
} catch (const std::exception& error) {
  constexpr std::string_view prefix = "shiftless: ";
  const std::string_view message = error.what();
  if (is_lack_of_memory(error) || is_raised(watched_request) ||
      message.substr(0, prefix.size()) != prefix)
    throw;
  const std::string named = text("structure ", structure, ": ", message.substr(prefix.size()));
  if (dynamic_cast<const std::logic_error*>(&error) != nullptr) refuse(named);
  if (dynamic_cast<const std::overflow_error*>(&error) != nullptr)
    refuse<std::overflow_error>(named);
  refuse<std::runtime_error>(named);
}

}  // namespace shiftless::detail
