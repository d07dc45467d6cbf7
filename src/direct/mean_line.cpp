#include "direct/mean_line.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "direct/system.hpp"
#include "support/errors.hpp"

// With 1 added to the diagonal of the anchor row K is regular, and a solution that is 0 in that row solves the
// singular equations too.
namespace poisson3d::detail {

MeanLine::MeanLine(const Tridiagonal& matrix, std::vector<double> e, bool singular)
    : line_(matrix.size(), matrix.cyclic, matrix.reach()),
      anchor_(singular ? heaviest_row(matrix) : -1),
      e_(std::move(e)) {
  if (matrix.has_open_end()) {
    // What does not balance leaves by the open ends, with the same slope at both.
    std::ranges::fill(e_, 0);
    e_.front() += matrix.open[0].coupling / std::sqrt(matrix.open[0].stiffness);
    e_.back() += matrix.open[1].coupling / std::sqrt(matrix.open[1].stiffness);
    spare_.resize(e_.size());
  }
  bool solvable = line_.factor(matrix, {}, 0, 0, anchor_);
  if (solvable && singular) {
    std::ranges::copy(e_, solution().begin());
    line_.solve();
    line_.refine();
    response_to_e_.assign(solution().begin(), solution().end());
    solvable = std::isnormal(response_to_e_[anchor_]);
  }
  if (!solvable) fail(ErrorCode::resonance, "the operator is singular, and no constant taken from f makes it solvable");
}

double MeanLine::solve(std::span<double> p) {
  const std::span<double> x = solution();
  const bool open = !spare_.empty();
  if (open) {
    std::ranges::copy(p, spare_.begin());
    p = spare_;
  }
  double c = 0;
  // The second pass keeps the digits of x that a large c cancels in the first.
  for (int pass = 0; pass < 2; ++pass) {
    std::ranges::copy(p, x.begin());
    line_.solve();
    line_.refine();
    if (anchor_ < 0) break;
    const double step = x[anchor_] / response_to_e_[anchor_];
    for (std::size_t i = 0; i < p.size(); ++i) {
      p[i] -= step * e_[i];
      x[i] -= step * response_to_e_[i];
    }
    c += step;
  }
  return open ? 0 : c;
}

}  // namespace poisson3d::detail
