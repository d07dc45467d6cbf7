#include "parallel/ranks.hpp"

#include <algorithm>
#include <array>
#include <new>
#include <numeric>
#include <stdexcept>
#include <string>

#include "support/errors.hpp"
#include "support/hash.hpp"
#include "support/processors.hpp"

namespace poisson3d::detail {
namespace {

Error as_error(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ErrorCode::out_of_memory, "out of memory"};
  } catch (const std::exception& error) {
    return {ErrorCode::internal, error.what()};
  } catch (...) {
    return {ErrorCode::internal, "an exception of unknown type"};
  }
}

std::string describe(const Box& box) {
  return concatenate("[", box.begin[0], ", ", box.end[0], ") x [", box.begin[1], ", ", box.end[1], ") x [",
                     box.begin[2], ", ", box.end[2], ")");
}

bool spans_nothing(const Box& box) {
  return box.end[0] <= box.begin[0] || box.end[1] <= box.begin[1] || box.end[2] <= box.begin[2];
}

}  // namespace

Ranks::Ranks(const Distribution& distribution) {
  if (!distribution.communicator || distribution.communicator->size() == 1) return;
  communicator_ = distribution.communicator->duplicate();
  rank_ = communicator_->rank();
  size_ = communicator_->size();
  clock_ = communicator_->clock();
}

int Ranks::processor_sharers() const {
  if (!communicator_) return 1;
  Hash place;
  place.add(communicator_->node_name(), processors_fingerprint());
  const std::uint64_t mine = place.value();
  std::vector<std::uint64_t> all(size_);
  communicator_->all_gather(std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(all)));
  return static_cast<int>(std::ranges::count(all, mine));
}

void Ranks::sum(std::span<double> values) const {
  if (communicator_) communicator_->sum(values);
}

void Ranks::max(std::span<double> values) const {
  if (communicator_) communicator_->max(values);
}

void Ranks::broadcast(std::vector<double>& values) const {
  if (!communicator_) return;
  std::size_t count = values.size();
  communicator_->broadcast(std::as_writable_bytes(std::span(&count, 1)), 0);
  together([&] { values.resize(count); });
  constexpr std::size_t longest = std::size_t{1} << 27U;  // MPI counts bytes in an int.
  for (std::size_t first = 0; first < count; first += longest) {
    const std::span piece = std::span(values).subspan(first, std::min(longest, count - first));
    communicator_->broadcast(std::as_writable_bytes(piece), 0);
  }
}

void Ranks::share_failure(const std::exception_ptr& failure, std::span<double> maxima) const {
  std::array<double, 8> sent{};
  std::ranges::copy(maxima, sent.begin());
  double& ranks_from_first_failure = sent.at(maxima.size()) = failure ? size_ - rank_ : 0;
  max(std::span(sent).first(maxima.size() + 1));
  std::copy_n(sent.begin(), maxima.size(), maxima.begin());
  if (ranks_from_first_failure == 0) return;
  if (!communicator_) throw as_error(failure);

  const int root = size_ - static_cast<int>(ranks_from_first_failure);
  const Error mine = failure ? as_error(failure) : Error(ErrorCode::internal, "");
  std::string message = mine.what();
  std::array<Index, 2> header{static_cast<Index>(mine.code()), std::ssize(message)};
  communicator_->broadcast(std::as_writable_bytes(std::span(header)), root);
  message.resize(header[1]);
  communicator_->broadcast(std::as_writable_bytes(std::span(message)), root);
  throw Error(static_cast<ErrorCode>(header[0]), message);
}

std::vector<double> Ranks::gathered(std::span<const double> mine) const {
  std::vector<double> counts(size_);
  counts[rank_] = static_cast<double>(mine.size());
  sum(counts);
  const auto before = [&](int rank) { return static_cast<Index>(std::reduce(counts.begin(), counts.begin() + rank)); };
  std::vector<double> all;
  together([&] { all.resize(before(size_)); });
  std::ranges::copy(mine, all.begin() + before(rank_));
  sum(all);
  return all;
}

void Ranks::require_agreement(std::uint64_t fingerprint, const char* what) const {
  const double value = as_number(fingerprint);
  std::array<double, 2> extremes{value, -value};
  max(extremes);
  require(extremes[0] == -extremes[1], "the ranks disagree on ", what);
}

std::vector<Box> Ranks::gather_boxes(const Distribution& distribution, const Indices& extents) const {
  Box mine = distribution.communicator ? distribution.box : Box{{0, 0, 0}, extents};
  if (spans_nothing(mine)) mine = {};
  std::vector<Box> boxes(size_, mine);
  if (communicator_) {
    communicator_->all_gather(std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(boxes)));
  }
  together([&] { check_partition(boxes, extents, rank_); });
  double held = static_cast<double>(mine.count());
  sum({&held, 1});
  const Index points = Box{{0, 0, 0}, extents}.count();
  require(held == static_cast<double>(points), "the ranks' boxes leave a gap: they hold ", static_cast<Index>(held),
          " of the grid's ", points, " points");
  return boxes;
}

std::unique_ptr<Exchange> Ranks::plan_exchange(std::span<const Message> sends,
                                               std::span<const Message> receives) const {
  if (sends.empty() && receives.empty()) return nullptr;
  return communicator_->plan_exchange(sends, receives);
}

void check_partition(std::span<const Box> boxes, const Indices& extents, int rank) {
  const Box grid{{0, 0, 0}, extents};
  for (int other = 0; other < std::ssize(boxes); ++other) {
    const Box& box = boxes[other];
    if (!spans_nothing(box) && box.intersection(grid) != box) {
      fail(ErrorCode::invalid_argument, "rank ", other, "'s box ", describe(box), " is not inside the grid ",
           describe(grid));
    }
  }
  for (int other = 0; other < std::ssize(boxes); ++other) {
    const Box common = boxes[other].intersection(boxes[rank]);
    if (other != rank && !spans_nothing(common)) {
      fail(ErrorCode::invalid_argument, "the boxes of ranks ", rank, " and ", other, " overlap in ", describe(common));
    }
  }
}

}  // namespace poisson3d::detail
