#include "operators/channels.hpp"

#include <algorithm>
#include <set>

#include "operators/offset_forms.hpp"

namespace shiftless::detail {
namespace {

/// In rising order.
std::vector<int> subsets_of(int axes) {
  std::vector<int> subsets;
  for (int bits = 0; bits < 8; ++bits) {
    if ((bits & ~axes) == 0) subsets.push_back(bits);
  }
  return subsets;
}

/// One direction's operator on the classes that are `kept` along the axes outside `mixed`.
struct Block {
  Offset direction;
  int mixed, kept;
};

/// Calls visit(target child, source child, offset) for the far pairs of boxes that make up a block.
template <class Visit>
void for_each_pair(const Block& block, int dimension, const Visit& visit) {
  for (const int target : subsets_of(block.mixed)) {
    for (int source = 0; source < 1 << dimension; ++source) {
      const Offset to = Offset::of_octant(target);
      const Offset from = Offset::of_octant(source);
      const auto [x, y, z] = block.direction;
      const Offset offset{2 * x + from.x - to.x, 2 * y + from.y - to.y, 2 * z + from.z - to.z};
      if (!offset.adjacent()) visit(target, source, offset);
    }
  }
}

/// A block on the mirrored moments of the children that differ along its mixed axes, one below the
/// other, with each source function scaled to the share that a source can have in it.
class BlockOperator final : public LinearMap {
 public:
  BlockOperator(const Block& block, const std::vector<Factors>& forms, const SharedBasis& basis,
                int dimension)
      : block_(block), forms_(forms), basis_(basis), dimension_(dimension) {}

  [[nodiscard]] int rows() const override {
    return static_cast<int>(mixed_.size()) * basis_.size();
  }
  [[nodiscard]] int columns() const override { return rows(); }

  [[nodiscard]] Matrix times(const Matrix& x, Use use) const override {
    const int size = basis_.size();
    const bool plain = use == Use::plain;
    // Targets are the children that are zero along the other axes. Sources are all children.
    const auto is_used = [&](int child, bool as_source) {
      return as_source || (child & ~block_.mixed) == 0;
    };
    std::vector<Matrix> given(1 << dimension_);
    std::vector<Matrix> sums(1 << dimension_);
    for (int child = 0; child < 1 << dimension_; ++child) {
      if (is_used(child, !plain)) sums[child] = Matrix(size, x.columns());
      if (!is_used(child, plain)) continue;
      const std::vector<double> factor = factors_of(child, plain);
      const int first = first_row_of(child);
      given[child] = Matrix::generate(size, x.columns(),
                                      [&](int i, int j) { return factor[i] * x(first + i, j); });
    }
    for_each_pair(block_, dimension_, [&](int target, int source, Offset offset) {
      const auto& [sending, receiving] = forms_[offset.index()];
      const Matrix by_rank = product(plain ? sending : receiving, Use::plain,
                                     given[plain ? source : target], Use::plain);
      add_product(plain ? receiving : sending, Use::transposed, by_rank, Use::plain,
                  sums[plain ? target : source]);
    });
    Matrix result(rows(), x.columns());
    for (int child = 0; child < 1 << dimension_; ++child) {
      const std::vector<double> factor = factors_of(child, !plain);
      const int first = first_row_of(child);
      for (int j = 0; j < sums[child].columns(); ++j) {
        for (int i = 0; i < size; ++i) result(first + i, j) += factor[i] * sums[child](i, j);
      }
    }
    return result;
  }

 private:
  [[nodiscard]] int first_row_of(int child) const {
    return static_cast<int>(std::find(mixed_.begin(), mixed_.end(), child & block_.mixed) -
                            mixed_.begin()) *
           basis_.size();
  }

  [[nodiscard]] std::vector<double> factors_of(int child, bool as_source) const {
    std::vector<double> factors(basis_.size());
    for (int i = 0; i < basis_.size(); ++i)
      factors[i] = mirror_sign(block_.kept, child) * basis_.sign(i, child) *
                   (as_source ? basis_.norm(i) : 1);
    return factors;
  }

  Block block_;
  std::vector<int> mixed_ = subsets_of(block_.mixed);
  const std::vector<Factors>& forms_;
  const SharedBasis& basis_;
  int dimension_;
};

/// From the greatest rank among its pairs of boxes. The factors are empirical, and a guess that is
/// too low only costs a second try.
int guess_rank(const Block& block, const std::vector<Factors>& forms, int dimension) {
  int greatest = 0;
  for_each_pair(block, dimension, [&](int, int, Offset offset) {
    greatest = std::max(greatest, forms[offset.index()].sending.rows());
  });
  const int axes = block.direction.squared();
  return greatest * (static_cast<int>(subsets_of(block.mixed).size()) >> axes) * (9 + 15 * axes) /
         20;
}

/// From children to classes, and from scaled functions to plain ones.
std::vector<Factors> parts_of(const Svd& svd, int count, int all_children,
                              const SharedBasis& basis) {
  const int size = basis.size();
  const int rank = svd.right.rows();
  const Matrix left = transposed(svd.left);
  std::vector<Factors> parts(count, {Matrix(rank, size), Matrix(rank, size)});
  for (int part = 0; part < count; ++part) {
    auto& [sending, receiving] = parts[part];
    for (int child = 0; child < count; ++child) {
      const int sign = mirror_sign(part, child);
      for (int j = 0; j < size; ++j) {
        for (int r = 0; r < rank; ++r) sending(r, j) += sign * svd.right(r, child * size + j);
        for (int r = 0; r < rank; ++r) receiving(r, j) += sign * left(r, child * size + j);
      }
    }
    sending.scale([&](int, int j) { return 1 / basis.norm(j); });
    receiving.scale([&](int r, int) { return svd.values[r] / (count * all_children); });
  }
  return parts;
}

/// With its classes and directions, and no factors yet.
Channel channel_of(const Block& block, bool mirror_symmetric) {
  Channel channel;
  for (const int bits : subsets_of(block.mixed)) {
    channel.classes.push_back(block.kept | bits);
    const auto [x, y, z] = block.direction;
    if (bits == 0 || mirror_symmetric) {
      channel.directions.push_back(
          {x * mirror_sign(bits, 1), y * mirror_sign(bits, 2), z * mirror_sign(bits, 4)});
    }
  }
  return channel;
}

Block mirrored_block(int axes, int kept) { return {Offset::of_octant(axes), axes, kept}; }

Channel image_of(const Channel& channel, const Block& block, const AxisExchange& exchange) {
  Channel image =
      channel_of(mirrored_block(exchange.of_bits(block.mixed), exchange.of_bits(block.kept)), true);
  image.sizes = channel.sizes;
  image.parts.resize(channel.parts.size());
  for (std::size_t part = 0; part < channel.parts.size(); ++part) {
    const auto place = std::find(image.classes.begin(), image.classes.end(),
                                 exchange.of_bits(channel.classes[part]));
    image.parts[place - image.classes.begin()] = exchange.of_factors(channel.parts[part]);
  }
  return image;
}

/// A block to decompose, and the exchanges of axes that give others from it.
struct Orbit {
  Block block;
  std::vector<const AxisExchange*> images;
};

/// The largest come first, so that none is left to run alone.
std::vector<Orbit> orbits_of(const KernelTraits& traits,
                             const std::vector<AxisExchange>& exchanges) {
  const int all_axes = (1 << traits.dimension) - 1;
  std::vector<Orbit> orbits;
  for (int slot = 0; slot < Slots::count && !traits.mirror_symmetric; ++slot) {
    const Offset direction = Slots::offset(slot);
    if (direction.squared() > 0 && (traits.dimension == 3 || direction.z == 0))
      orbits.push_back({{direction, all_axes, 0}, {}});
  }
  std::set<std::pair<int, int>> covered;
  for (int axes = all_axes; axes > 0 && traits.mirror_symmetric; --axes) {
    for (const int kept : subsets_of(all_axes & ~axes)) {
      if (!covered.emplace(axes, kept).second) continue;
      orbits.push_back({mirrored_block(axes, kept), {}});
      for (const AxisExchange& exchange : exchanges) {
        if (covered.emplace(exchange.of_bits(axes), exchange.of_bits(kept)).second)
          orbits.back().images.push_back(&exchange);
      }
    }
  }
  return orbits;
}

}  // namespace

std::vector<Channel> factor_channels(const BoxKernel& kernel, const SharedBasis& basis,
                                     const Modes& modes, const ErrorBudget& budget,
                                     const SharedLoop& parallel) {
  const KernelTraits& traits = kernel.traits();
  const auto exchanges = axis_exchanges(kernel, basis, modes);
  const std::vector<Orbit> orbits = orbits_of(traits, exchanges);
  std::set<int> offsets;
  for (const Orbit& orbit : orbits) {
    for_each_pair(orbit.block, traits.dimension,
                  [&](int, int, Offset offset) { offsets.insert(offset.index()); });
  }
  const std::vector<Factors> forms =
      offset_forms(kernel, basis, modes.order, offsets, exchanges, budget.box_rank, parallel);

  const int count = static_cast<int>(orbits.size());
  std::vector<Svd> svds = parallel.decompositions(count, [&](int i) {
    const Block& block = orbits[i].block;
    return truncated_svd(BlockOperator(block, forms, basis, traits.dimension), budget.family_rank,
                         guess_rank(block, forms, traits.dimension));
  });
  std::vector<std::vector<Channel>> of_orbits(count);
  parallel.on_each_rank(count, [&](int i) {
    const Block& block = orbits[i].block;
    const Svd svd = std::move(svds[i]);
    Channel channel = channel_of(block, traits.mirror_symmetric);
    channel.parts =
        parts_of(svd, static_cast<int>(channel.classes.size()), modes.parity_classes(), basis);
    channel.sizes = svd.values;
    for (const AxisExchange* exchange : orbits[i].images)
      of_orbits[i].push_back(image_of(channel, block, *exchange));
    of_orbits[i].push_back(std::move(channel));
  });
  std::vector<Channel> channels;
  for (auto& some : of_orbits) std::move(some.begin(), some.end(), std::back_inserter(channels));
  return channels;
}

}  // namespace shiftless::detail
