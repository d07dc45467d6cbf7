#include "kernels/reduction/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linalg/eigenpairs.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

bool contributes(const Term& term) {
  const auto nonzero = [](double weight) { return weight != 0; };
  return std::any_of(term.begin() + term_sources, term.begin() + term_targets, nonzero) &&
         std::any_of(term.begin() + term_targets, term.end(), nonzero);
}

void add_lone_line(Index line, std::span<const double> shifts, Schedule& schedule) {
  schedule.steps.push_back({{line}, {line}, 1, 1, false, std::ssize(schedule.terms), std::ssize(shifts), 0});
  for (const double shift : shifts) {
    Term term{shift};
    term[term_sources] = 1;
    term[term_targets] = 1 / static_cast<double>(shifts.size());
    schedule.terms.push_back(term);
  }
}

/// The intervals in a full part of so many: a power of four.
Index full_part(Index intervals) {
  Index part = 1;
  while (5 * part < intervals) part *= 4;  // A quarter too many costs less than one more level.
  return part;
}

bool has_equal_quarters(const Block& block) {
  const Index intervals = block.end - block.begin + 1;
  const Index part = intervals / 4;
  const Index first = block.begin - 1 + part;
  return intervals % 4 == 0 && block.separators == std::vector{first, first + part, first + 2 * part};
}

bool is_ring_of_quarters(const Block& block, const Tridiagonal& axis) {
  const Index part = axis.size() / 4;
  return axis.uniform && axis.cyclic && axis.size() == 4 * part &&
         block.separators == std::vector{part - 1, 2 * part - 1, 3 * part - 1, 4 * part - 1};
}

/// The terms of such a ring, as in SumShape::quartered_ring. With s[k] the eigenvalue of wave number k, and
/// separators i and j:
///
///   u[j] = 1 / n sum over k from 0 to n - 1 and over i of cos(pi k (j - i) / 2) (K + s[k])^-1 b[i]
std::vector<Term> terms_of_ring(const SecondDifference& ring) {
  std::vector<Term> terms;
  const auto add = [&](Index k, const std::array<double, 4>& pattern) {
    const double aliases = 2 * k > ring.size ? 0 : 2 * k % ring.size == 0 ? 1 : 2;  // k and n - k are one term.
    Term& term = terms.emplace_back(Term{ring.eigenvalue(2 * k)});
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      term.at(term_sources + i) = pattern[i];
      term.at(term_targets + i) = pattern[i] * aliases / static_cast<double>(ring.size);
    }
  };
  for (Index k = 0; 2 * k <= ring.size; k += 2) {
    const double sign = k % 4 == 0 ? 1 : -1;
    add(k, {1, sign, 1, sign});
    add(k + 1, {1, 0, -1, 0});
    add(k + 1, {0, 1, 0, -1});
  }
  return terms;
}

/// Gives a block's terms, which are sines by rising frequency, the order and the scale of a quartered SumShape.
void arrange_in_threes(std::vector<Term>& terms) {
  for (std::size_t k = 3; k < terms.size(); k += 6) std::swap(terms[k], terms[k + 2]);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    Term& term = terms[k];
    const double scale = term[term_sources + (k % 3 == 1 ? 0 : 1)];
    for (Index n = term_sources; n < term_size; ++n) term[n] = n < term_targets ? term[n] / scale : term[n] * scale;
  }
}

}  // namespace

Index radix_for(Index intervals) { return std::clamp<Index>(ceil_div(intervals, full_part(intervals)), 2, 4); }

ScheduleBuilder::ScheduleBuilder(const Tridiagonal& axis)
    : axis_(axis), weights_(axis.symmetrising_weights().value()) {}

bool ScheduleBuilder::is_even(const Block& block) const {
  // The couplings of a block next to a Neumann node differ from those further in.
  return axis_.uniform && (axis_.cyclic ? !is_whole(block) : block.begin > 1 && block.end < axis_.size() - 1);
}

Block ScheduleBuilder::split(Index begin, Index end) const {
  Block block{begin, end, {}};
  const bool ring = axis_.cyclic && is_whole(block);
  const Index intervals = end - begin + (ring ? 0 : 1);
  const Index parts = radix_for(intervals);
  for (Index part = 1; part < parts + (ring ? 1 : 0); ++part) {
    // On a uniform axis full parts cost least, all the way down, so the last one takes what is over.
    const bool full = axis_.uniform && part < parts;
    block.separators.push_back(begin - 1 + (full ? part * full_part(intervals) : intervals * part / parts));
  }
  return block;
}

std::vector<Term> ScheduleBuilder::terms_of(const Block& block, Direction direction, std::span<const int> sides) const {
  const Index n = axis_.size();
  const Index separators = std::ssize(block.separators);
  std::vector<Index> rows = block.separators;
  for (Index& row : rows) row -= block.begin;
  for (const int side : sides) rows.push_back(side == 0 ? 0 : block.end - block.begin - 1);
  const std::span weights = std::span(weights_).subspan(block.begin, block.end - block.begin);
  const Eigenpairs pairs =
      eigenvector_rows(is_whole(block) ? axis_ : axis_.block(block.begin, block.end), weights, rows);

  std::vector<Term> terms;
  for (Index k = 0; k < std::ssize(pairs.values); ++k) {
    const double* vector = pairs.vectors.data() + k * std::ssize(rows);
    Term term{pairs.values[k]};
    for (Index r = 0; r < separators; ++r) {
      term[term_sources + r] = weights[rows[r]] * vector[r];
      if (direction == Direction::down) term[term_targets + r] = vector[r];
    }
    for (Index r = separators; r < std::ssize(rows); ++r) {
      const bool lower = sides[r - separators] == 0;
      if (direction == Direction::up) {
        const double outwards = lower ? axis_.upper[(block.begin + n - 1) % n] : axis_.lower[block.end];
        term[term_targets + r - separators] = outwards * vector[r];
      } else {
        const double inwards = lower ? axis_.lower[block.begin] : axis_.upper[block.end - 1];
        term[term_sources + r] = weights[rows[r]] * inwards * vector[r];
      }
    }
    if (contributes(term) || (terms.empty() && k + 1 == std::ssize(pairs.values))) terms.push_back(term);
  }
  return terms;
}

void ScheduleBuilder::add_step(const Block& block, Direction direction, int stage) {
  std::vector<int> sides;
  if (!is_whole(block) && (block.begin > 0 || axis_.cyclic)) sides.push_back(0);
  if (block.end < axis_.size()) sides.push_back(1);
  if (direction == Direction::up && sides.empty()) return;

  Step step;
  step.accumulate = direction == Direction::up;
  step.stage = stage;
  const bool ring = is_ring_of_quarters(block, axis_);
  step.quartered = ring || (is_even(block) && has_equal_quarters(block));
  std::vector<Index> shape{block.end - block.begin, is_even(block) ? -1 : block.begin};
  for (const Index line : block.separators) {
    step.sources.at(step.source_count++) = line;
    if (direction == Direction::down) step.targets.at(step.target_count++) = line;
    shape.push_back(line - block.begin);
  }
  for (const int side : sides) {
    Index& line =
        direction == Direction::up ? step.targets.at(step.target_count++) : step.sources.at(step.source_count++);
    line = side == 0 ? block.begin - 1 : block.end;
  }

  const auto [known, fresh] = known_.try_emplace({direction, shape});
  if (fresh) {
    std::vector<Term> terms = ring ? terms_of_ring(*axis_.uniform) : terms_of(block, direction, sides);
    if (step.quartered && !ring) arrange_in_threes(terms);
    known->second = {std::ssize(schedule_.terms), std::ssize(terms)};
    schedule_.terms.insert(schedule_.terms.end(), terms.begin(), terms.end());
  }
  step.first_term = known->second[0];
  step.term_count = known->second[1];
  schedule_.steps.push_back(step);
}

void ScheduleBuilder::add_tree(Index begin, Index end, Direction direction, int depth) {
  if (begin >= end) return;
  const Block block = split(begin, end);
  if (direction == Direction::down) add_step(block, direction, depth);
  for (const Index separator : block.separators) {
    add_tree(begin, separator, direction, depth + 1);
    begin = separator + 1;
  }
  add_tree(begin, end, direction, depth + 1);
  if (direction == Direction::up) add_step(block, direction, -1 - depth);
}

Schedule ScheduleBuilder::take() {
  known_.clear();
  return std::exchange(schedule_, {});
}

Schedule renumbered(Schedule schedule, Index begin, Index before) {
  const auto renumber = [&](Index& line) { line = line < begin ? before : line - begin; };
  for (Step& step : schedule.steps) {
    std::ranges::for_each(step.sources, renumber);
    std::ranges::for_each(step.targets, renumber);
  }
  return schedule;
}

Schedule coarse_schedule(const SecondDifference& coarse, std::span<const Index> order, Index first, Index spacing) {
  Schedule schedule;
  std::vector<double> shifts(spacing);
  for (Index k = 0; k < coarse.size; ++k) {
    for (Index alias = 0; alias < spacing; ++alias) {
      const auto turns = static_cast<double>(2 * alias < spacing ? alias : alias - spacing);
      const double sine =
          std::sin((coarse.angle(order[k]) / 2 + std::numbers::pi * turns) / static_cast<double>(spacing));
      shifts[alias] = 4 * coarse.stiffness * sine * sine;
    }
    add_lone_line(first + k * spacing, shifts, schedule);
  }
  return schedule;
}

}  // namespace poisson3d::detail
