#pragma once

#include <memory>
#include <vector>

#include "parallel/messages.hpp"
#include "parallel/ranks.hpp"
#include "support/stopwatch.hpp"

namespace poisson3d::detail {

/// This rank's messages in one exchange, which may be none.
class Transfer {
 public:
  Transfer() = default;
  Transfer(const Ranks& ranks, const std::vector<Message>& sends, const std::vector<Message>& receives,
           Index max_bytes) {
    std::vector<Message> out;
    std::vector<Message> in;
    for (const Message& message : sends) append_in_pieces(message, max_bytes, out);
    for (const Message& message : receives) append_in_pieces(message, max_bytes, in);
    exchange_ = ranks.plan_exchange(out, in);
    both_ways_ = traffic_of(out, ranks.rank());
    one_way_ = both_ways_;
    both_ways_ += traffic_of(in, ranks.rank());
  }

  /// The time before the exchange goes to `stage`.
  void forward(const void* source, void* target, Stopwatch& watch, double StageSeconds::*stage) const {
    timed(watch, stage, [&] { exchange_->forward(source, target); });
  }

  /// The same in steps, so that work can go on in between. See Exchange.
  void start_forward(const void* source, void* target, Stopwatch& watch, double StageSeconds::*stage) const {
    timed(watch, stage, [&] { exchange_->start_forward(source, target); });
  }
  void start_backward(const void* target, void* source, Stopwatch& watch, double StageSeconds::*stage) const {
    timed(watch, stage, [&] { exchange_->start_backward(target, source); });
  }
  void finish(Stopwatch& watch, double StageSeconds::*stage) const {
    timed(watch, stage, [&] { exchange_->finish(); });
  }

  [[nodiscard]] const Traffic& one_way() const { return one_way_; }
  [[nodiscard]] const Traffic& both_ways() const { return both_ways_; }

 private:
  template <class Step>
  void timed(Stopwatch& watch, double StageSeconds::*stage, const Step& step) const {
    if (!exchange_) return;
    watch.lap(stage);
    step();
    watch.lap(&StageSeconds::communication);
  }

  std::unique_ptr<Exchange> exchange_;
  Traffic one_way_;
  Traffic both_ways_;
};

}  // namespace poisson3d::detail
