#include "operators/shared_basis.hpp"

#include <algorithm>
#include <cmath>

namespace shiftless::detail {
namespace {

/// Evenly spread sources between 3 and 7 half-sides from the centre, most of them near.
Displacement far_source(const BoxKernel& kernel, int index) {
  const int dimension = kernel.traits().dimension;
  const int step = index / dimension;
  const auto spread = [step](double irrational) { return std::fmod(0.5 + step * irrational, 1.0); };
  const double depth = std::max(0.0, 1.5 * spread(0.5497004779019703) - 0.5);
  const double distance = 3 + 4 * depth * depth * depth;
  Displacement coordinates{distance, distance * spread(0.8191725133961645),
                           distance * spread(0.6710436067037893)};
  std::rotate(coordinates.begin(), coordinates.begin() + index % dimension,
              coordinates.begin() + dimension);
  for (int axis = 0; axis < dimension && !kernel.traits().mirror_symmetric; ++axis) {
    if ((step >> axis) % 2 == 1) coordinates[axis] = -coordinates[axis];
  }
  return kernel.place(coordinates);
}

std::vector<Svd> far_fields(const BoxKernel& kernel, const Modes& modes, double error,
                            bool with_squares, int sources, const SharedLoop& parallel) {
  const auto grid = kernel.grid(nodes_for(modes.order));
  std::vector<SharedLoop::Matrices> fields = parallel.matrices(sources, [&](int i) {
    const std::vector<double> field = kernel.expand(modes, grid, far_source(kernel, i));
    const double unit = kernel.magnitude() * std::sqrt(sources);
    return std::vector{
        Matrix::generate(modes.size(), 1, [&](int mode, int) { return field[mode] / unit; })};
  });
  for (int mode = 0; mode < modes.size() && with_squares; ++mode) {
    const Degrees& d = modes.degrees[mode];
    if (d[0] + d[1] + d[2] <= 2) fields.emplace_back().emplace_back(modes.size(), 1)(mode, 0) = 1;
  }
  return parallel.decompositions(modes.parity_classes(), [&](int parity) {
    const std::vector<int>& members = modes.of_parity[parity];
    const auto entry = [&](int i, int j) { return fields[j][0](members[i], 0); };
    return truncated_svd(
        Matrix::generate(static_cast<int>(members.size()), static_cast<int>(fields.size()), entry),
        error, sources / 5);
  });
}

}  // namespace

SharedBasis::SharedBasis(const BoxKernel& kernel, const Modes& modes, double error,
                         bool with_squares, const SharedLoop& parallel) {
  for (int sources = 48 + static_cast<int>(modes.lines.size()) * 3 / 2;; sources *= 2) {
    const auto classes = far_fields(kernel, modes, error, with_squares, sources, parallel);
    // A basis is only trusted if it came from several times as many samples as it has functions.
    if (std::all_of(classes.begin(), classes.end(),
                    [=](const Svd& svd) { return 3 * svd.left.columns() <= sources; })) {
      rank_functions(modes, classes);
      break;
    }
  }
  choose_skeleton(modes, parallel);
}

void SharedBasis::rank_functions(const Modes& modes, const std::vector<Svd>& classes) {
  struct Function {
    double importance, norm;
    int parity, place;
  };
  std::vector<Function> functions;
  for (int parity = 0; parity < modes.parity_classes(); ++parity) {
    const Matrix& left = classes[parity].left;
    blocks_.push_back({left, modes.of_parity[parity], std::vector<int>(left.columns())});
    Matrix& block = blocks_.back().values;
    for (int j = 0; j < block.columns(); ++j) {
      double squared = 0;
      for (int i = 0; i < block.rows(); ++i) {
        const Degrees& degrees = modes.degrees[modes.of_parity[parity][i]];
        block(i, j) /= mode_weight(degrees);
        squared += std::pow(block(i, j) * mode_norm(degrees), 2);
      }
      functions.push_back({classes[parity].values[j], std::sqrt(squared), parity, j});
    }
  }
  std::stable_sort(functions.begin(), functions.end(), [](const Function& a, const Function& b) {
    return a.importance > b.importance;
  });
  for (const Function& function : functions) {
    blocks_[function.parity].columns[function.place] = size();
    parity_.push_back(function.parity);
    norm_.push_back(function.norm);
  }
}

void SharedBasis::choose_skeleton(const Modes& modes, const SharedLoop& parallel) {
  const int nodes = nodes_for(modes.order);
  const int half = nodes / 2;
  const int candidates = half * half * (modes.dimension == 3 ? half : 1);
  std::vector<Node> octant(candidates);
  for (int i = 0; i < candidates; ++i) octant[i] = {i % half, i / half % half, i / half / half};
  const std::vector<double> x = chebyshev_nodes(nodes);
  const Matrix chebyshev = Matrix::generate(half, modes.order + 1, [&](int node, int degree) {
    return std::cos(degree * std::acos(x[node]));
  });

  std::vector<Matrix> values(modes.parity_classes());
  parallel.on_each_rank(modes.parity_classes(), [&](int parity) {
    const Matrix& block = blocks_[parity].values;
    const Matrix of_modes = Matrix::generate(block.rows(), candidates, [&](int i, int point) {
      const Degrees& d = modes.degrees[modes.of_parity[parity][i]];
      const Node& node = octant[point];
      return chebyshev(node[0], d[0]) * chebyshev(node[1], d[1]) * chebyshev(node[2], d[2]);
    });
    values[parity] = product(block, Use::transposed, of_modes, Use::plain);
  });

  // Each class picks its points, with a bias to those already picked.
  constexpr double bias = 1.5;
  std::vector<int> chosen;
  std::vector<double> preference(candidates, 1);
  for (const Matrix& of_functions : values) {
    const auto biased = [&](int i, int point) {
      return of_functions(i, point) * preference[point];
    };
    for (const int point :
         independent_columns(Matrix::generate(of_functions.rows(), candidates, biased))) {
      if (preference[point] == 1) chosen.push_back(point);
      preference[point] = bias;
    }
  }

  for (int mirror = 0; mirror < modes.parity_classes(); ++mirror) {
    for (const int point : chosen) {
      Node& node = skeleton_.emplace_back(octant[point]);
      for (int axis = 0; axis < 3; ++axis) {
        if ((mirror >> axis) % 2 == 1) node[axis] = nodes - 1 - node[axis];
      }
    }
  }
  fits_.resize(modes.parity_classes());
  parallel.on_each_rank(modes.parity_classes(), [&](int parity) {
    const Matrix& of_functions = values[parity];
    fits_[parity] = left_inverse(Matrix::generate(
        static_cast<int>(chosen.size()), of_functions.rows(),
        [&](int point, int j) { return of_functions(j, chosen[point]) * modes.parity_classes(); }));
  });
}

/// From fields on the skeleton, one in each column, to their functions, one field in each row.
Matrix SharedBasis::fit_columns(Matrix values) const {
  const int classes = static_cast<int>(fits_.size());
  const int points = values.rows() / classes;
  // Sums and differences of mirror images separate the parity classes.
  for (int j = 0; j < values.columns(); ++j) {
    for (int stride = points; stride < values.rows(); stride *= 2) {
      for (double* x = values.column(j); x < values.column(j + 1);
           x += std::ptrdiff_t{2} * stride) {
        for (int i = 0; i < stride; ++i) {
          const double sum = x[i] + x[i + stride];
          x[i + stride] = x[i] - x[i + stride];
          x[i] = sum;
        }
      }
    }
  }
  Matrix result(values.columns(), size());
  for (int parity = 0; parity < classes; ++parity) {
    Matrix of_class(points, values.columns());
    for (int j = 0; j < values.columns(); ++j)
      std::copy_n(values.column(j) + std::ptrdiff_t{parity} * points, points, of_class.column(j));
    const Matrix fitted = product(of_class, Use::transposed, fits_[parity], Use::transposed);
    for (int j = 0; j < fitted.columns(); ++j) {
      std::copy_n(fitted.column(j), fitted.rows(), result.column(blocks_[parity].columns[j]));
    }
  }
  return result;
}

Matrix SharedBasis::bilinear_form(const Sampler& sampler) const {
  const int points = static_cast<int>(skeleton_.size());
  if (points == 0) return {};
  Matrix values(points, points);
  for (int source = 0; source < points; ++source) sampler(source, values.column(source));
  return fit_columns(fit_columns(std::move(values)));
}

}  // namespace shiftless::detail
