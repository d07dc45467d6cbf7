#include "poisson3d/prediction.hpp"

#include <algorithm>
#include <optional>

#include "domain/options.hpp"
#include "parallel/ranks.hpp"
#include "planner/planner.hpp"
#include "planner/transposing/pencils.hpp"
#include "support/errors.hpp"

namespace poisson3d {

using namespace detail;

namespace {

constexpr Index most_ranks = Index{1} << 24;

/// Checks the count of points and a few ranks' overlaps. Every pair would take too long on a large machine.
void check_boxes(std::span<const Box> boxes, const Indices& extents) {
  constexpr int ranks_checked = 256;
  require(!boxes.empty() && std::ssize(boxes) <= most_ranks, "there must be from 1 to ", most_ranks, " boxes");
  const int ranks = static_cast<int>(boxes.size());
  for (int rank = 0; rank < ranks; rank += 1 + ranks / ranks_checked) check_partition(boxes, extents, rank);
  Index held = 0;
  for (const Box& box : boxes) held += box.empty() ? 0 : box.count();
  const Index points = Box{{0, 0, 0}, extents}.count();
  require(held == points, "the boxes hold ", held, " of the grid's ", points, " points");
}

}  // namespace

std::vector<Box> split_evenly(const Indices& extents, const Indices& parts) {
  double ranks = 1;
  for (int d = 0; d < 3; ++d) {
    require(parts[d] >= 1 && extents[d] >= 0, "an axis needs at least one part, and no negative extent");
    ranks *= static_cast<double>(parts[d]);
  }
  require(ranks <= most_ranks, "at most ", most_ranks, " boxes are possible");
  const GridOfRanks grid{
      {even_cuts(extents[0], parts[0]), even_cuts(extents[1], parts[1]), even_cuts(extents[2], parts[2])}, {}, nullptr};
  std::vector<Box> boxes;
  for (Index k = 0; k < parts[2]; ++k) {
    for (Index j = 0; j < parts[1]; ++j) {
      for (Index i = 0; i < parts[0]; ++i) boxes.push_back(grid.box_of(Indices{i, j, k}));
    }
  }
  return boxes;
}

std::vector<Box> suggest_boxes(const Problem& problem, int ranks, const Options& wanted, Precision precision) {
  const Options options = checked_options(wanted);
  require(ranks >= 1, "there must be at least one rank, not ", ranks);
  const Discretisation equations = discretise(problem, epsilon_of(precision), options.eigenvalues);
  const int last = problem.dimensions() - 1;
  // The slowest axes are split first, and at least one stays whole, for the first transform.
  std::vector<Indices> splits;
  for (int outer = last; outer >= 0; --outer) {
    for (int inner = std::max(outer - 1, 0); inner >= 0; --inner) {
      for (const Index count : divisors(ranks)) {
        Indices parts{1, 1, 1};
        parts[inner] = count;
        parts[outer] *= ranks / count;
        if (std::ranges::find(splits, parts) == splits.end()) splits.push_back(parts);
      }
    }
  }
  Indices best = splits.front();
  std::optional<double> least;
  if (options.method == Method::substructuring) {
    const auto unfit = [&](const Indices& parts) {
      return parts[2] > 1 || equations.extents[0] % parts[0] != 0 || equations.extents[1] % parts[1] != 0;
    };
    std::erase_if(splits, unfit);
    if (splits.empty()) {
      fail(ErrorCode::unsupported, "method substructuring needs equal boxes, but ", ranks, " of them cannot fill ",
           equations.extents[0], " x ", equations.extents[1], " columns");
    }
    best = splits.front();
  }
  for (const Indices& parts : splits) {
    if (splits.size() == 1 || equations.unknowns().empty()) break;
    const std::vector<Box> boxes = split_evenly(equations.extents, parts);
    const double score = score_of(choose({problem, equations, boxes, options, precision, Search::aligned_with_boxes}));
    if (least && score >= *least) continue;
    least = score;
    best = parts;
  }
  return split_evenly(equations.extents, best);
}

Prediction predict(const Problem& problem, std::size_t count, const Box* given, const Options& wanted,
                   Precision precision) {
  const std::span boxes(given, given == nullptr ? 0 : count);
  const Options options = checked_options(wanted);
  const Discretisation equations = discretise(problem, epsilon_of(precision), options.eigenvalues);
  check_boxes(boxes, equations.extents);
  const int ranks = static_cast<int>(boxes.size());
  Prediction prediction{strategy_without_unknowns(options, ranks), std::vector<RankPrediction>(ranks)};
  if (equations.unknowns().empty()) return prediction;

  const Choice choice = choose({problem, equations, boxes, options, precision});
  prediction.strategy = strategy_of(choice, equations);
  std::visit([&](const auto& one) { one.predict(options, std::max(wanted.threads, 1), prediction); }, choice);
  return prediction;
}

}  // namespace poisson3d
