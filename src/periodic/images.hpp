// The images of a periodic cell that the tree does not see: more interactions, on the grid's level.
#pragma once

#include "passes/expansions.hpp"
#include "periodic/image_products.hpp"
#include "support/recently_used.hpp"

namespace shiftless::detail {

template <class Exec>
class Images {
 public:
  /// `operators` are those of the grid's level.
  Images(const Exec& exec, const Root& root, const LevelOperators<Exec>& operators);

  /// Turns the moments of the grid's boxes, which have no far partners, into their own forms.
  void interact(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const InteractionScratch& scratch, Expansions& expansions) const;

 private:
  Buffer<Exec, double> forms_{"shiftless::images::forms"};
  Buffer<Exec, double> signs_{"shiftless::images::signs"};
  ImageProducts<Exec> kernel_;
  double constant_ = 0, logarithm_excess_ = 0;
};

template <class Exec>
class ImageCache {
 public:
  /// Null in open space, and where nothing is left of the kernel.
  std::shared_ptr<const Images<Exec>> for_tree(const Exec& exec, const Root& root,
                                               const FarOperators<Exec>& operators);

 private:
  /// With the boxes along each axis, negative if it is open.
  using Key = std::pair<std::shared_ptr<const LevelOperators<Exec>>, std::array<int, 3>>;

  RecentlyUsed<Key, Images<Exec>> images_;
};

}  // namespace shiftless::detail
