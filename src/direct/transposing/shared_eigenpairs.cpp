#include "direct/transposing/shared_eigenpairs.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "direct/system.hpp"
#include "linalg/eigenpairs.hpp"
#include "planner/transposing/upper_rounds.hpp"

namespace poisson3d::detail {
namespace {

/// Appends a SharedPairs as numbers: its range, its count of rows, and then its lists. No rows stands for all.
void pack(const Tridiagonal& axis, Index begin, Index end, std::vector<Index> rows, std::vector<double>& numbers) {
  const std::vector<double> all_weights = axis.symmetrising_weights().value();
  const std::span weights = std::span(all_weights).subspan(begin, end - begin);
  const Tridiagonal block = end - begin == axis.size() ? axis : axis.block(begin, end);
  Eigenpairs pairs = rows.empty() ? eigenvectors(block, weights) : eigenvector_rows(block, weights, rows);
  if (rows.empty()) {
    rows.resize(end - begin);
    std::iota(rows.begin(), rows.end(), 0);
  }
  for (std::size_t n = 0; n < pairs.vectors.size(); ++n) pairs.vectors[n] *= std::sqrt(weights[rows[n % rows.size()]]);
  for (const Index number : {begin, end, std::ssize(rows)}) numbers.push_back(static_cast<double>(number));
  for (const Index row : rows) numbers.push_back(static_cast<double>(row));
  for (const auto* list : {&pairs.values, &pairs.vectors}) numbers.insert(numbers.end(), list->begin(), list->end());
}

KnownPairs unpack(std::span<const double> numbers) {
  const auto take = [&](Index count) {
    const std::span taken = numbers.first(count);
    numbers = numbers.subspan(count);
    return std::vector(taken.begin(), taken.end());
  };
  KnownPairs known;
  while (!numbers.empty()) {
    SharedPairs& pairs = known.blocks.emplace_back();
    const std::vector<double> head = take(3);
    pairs.begin = static_cast<Index>(head[0]);
    pairs.end = static_cast<Index>(head[1]);
    for (const double row : take(static_cast<Index>(head[2]))) pairs.rows.push_back(static_cast<Index>(row));
    pairs.values = take(pairs.end - pairs.begin);
    pairs.vectors =
        std::make_shared<const std::vector<double>>(take((pairs.end - pairs.begin) * std::ssize(pairs.rows)));
  }
  return known;
}

/// The blocks whose terms ranks may share out, each with its end rows and its separators.
std::vector<double> upper_blocks(const Layout& layout, const Tridiagonal& axis) {
  std::map<std::array<Index, 2>, std::vector<Index>> blocks;
  for (Index group = 0; group < layout.reduction_groups(); ++group) {
    for (const UpperRound& round : upper_rounds(layout, layout.modes.rank_of({0, group, 0})).rounds) {
      if (round.task)
        blocks.try_emplace({round.task->block.begin, round.task->block.end}, round.task->block.separators);
    }
  }
  std::vector<double> numbers;
  for (auto& [range, rows] : blocks) {
    for (Index& row : rows) row -= range[0];
    rows.insert(rows.begin(), 0);
    rows.push_back(range[1] - range[0] - 1);
    pack(axis, range[0], range[1], rows, numbers);
  }
  return numbers;
}

bool holds_every_row(const Tridiagonal& matrix) {
  const std::vector<SharedPairs>& blocks = matrix.known.blocks;
  return blocks.size() == 1 && std::ssize(*blocks[0].vectors) == matrix.size() * matrix.size();
}

}  // namespace

void share_eigenpairs(const Layout& layout, const Discretisation* earlier, Subdomain& domain) {
  // Packing rounds the eigenvectors, so to match other counts of ranks a lone one must do it too.
  if (domain.ranks.size() == 1 && !domain.options.reproducible) return;
  for (const int direction : {along_modes, along_reduction}) {
    const int axis = layout.algorithm.axes[direction];
    Tridiagonal& matrix = domain.equations.axes[axis].matrix;
    const bool reduced = direction == along_reduction && layout.algorithm.stores_lines();
    if (matrix.uniform || (reduced && layout.reduction_groups() == 1)) continue;
    if (!reduced && earlier != nullptr && earlier->axes[axis].matrix == matrix &&
        holds_every_row(earlier->axes[axis].matrix)) {
      matrix.known = earlier->axes[axis].matrix.known;
      continue;
    }
    const std::vector<double> numbers = domain.ranks.from_first([&] {
      Tridiagonal solved = matrix;  // as the System will hold it
      for (const SharedPoint& point : domain.equations.shared) {
        if (point.axis == axis) pin(solved, point.side);
      }
      if (reduced) return upper_blocks(layout, solved);
      std::vector<double> whole;
      pack(solved, 0, matrix.size(), {}, whole);
      return whole;
    });
    domain.ranks.together([&] { matrix.known = unpack(numbers); });
  }
}

}  // namespace poisson3d::detail
