#include "kernels/transform/tails.hpp"

#include <cmath>

#include "support/entry.hpp"

namespace poisson3d::detail {

template <class T>
Tail<T> tail_of(const BatchFft<T>& fft, Index k) {
  const Index blocks = fft.length() / Tail<T>::radix;
  const auto start = [&](Index block) { return static_cast<std::int32_t>(fft.place(block % blocks) * entry_width<T>); };
  const auto twiddle = [&](Index p) { return Twiddle<T>(root_of_unity(k * p, fft.length())); };
  return {{start(k), start(blocks - k)}, {twiddle(1), twiddle(2), twiddle(3)}, false};
}

template <class T>
Tails<T> tails_of(const BatchFft<T>& fft, const std::vector<Pair<T>>& to_modes) {
  const Index length = fft.length();
  if (!has_tails(length) || to_modes.empty()) return {};
  std::vector<Index> pair_at(length);
  for (Index n = 0; n < std::ssize(to_modes); ++n) pair_at[to_modes[n].from[0]] = pair_at[to_modes[n].from[1]] = n;
  for (Index k = 0; k < length; ++k) {
    if (pair_at[fft.place(k)] != pair_at[fft.place((length - k) % length)]) return {};
  }

  Tails<T> tails;
  const auto add_pair = [&](Index frequency) {
    const Pair<T>& pair = to_modes[pair_at[fft.place(frequency)]];
    const auto& [real, imaginary] = pair.factors;
    // The mode that has more of F + G comes first, which keeps the tangent within 1.
    const int first = std::abs(real[0]) >= std::abs(imaginary[0]) ? 0 : 1;
    tails.entries.insert(tails.entries.end(), {pair.to[first], pair.to[1 - first]});
    // A Pair's F is the frequency in the lower entry, and a Tail's is this one.
    tails.rotations.emplace_back((pair.from[0] == fft.place(frequency) ? 1 : -1) * imaginary[first] / real[first]);
  };
  const Index blocks = length / Tail<T>::radix;
  for (Index k = 1; k < blocks / 2; ++k) {
    tails.passes.push_back(tail_of(fft, k));
    for (Index q = 0; q < Tail<T>::radix; ++q) add_pair(k + blocks * q);
  }

  Tail<T>& last = tails.passes.emplace_back(tail_of(fft, blocks / 2));
  last.blocks[1] = 0;
  last.self_opposite = true;
  for (const Index frequency : {blocks / 2, 3 * blocks / 2, blocks}) add_pair(frequency);
  for (const Index lone : {2 * blocks, Index{0}}) tails.entries.push_back(to_modes[pair_at[fft.place(lone)]].to[0]);
  tails.rotations.emplace_back(0);
  return tails;
}

template Tail<double> tail_of(const BatchFft<double>&, Index);
template Tail<float> tail_of(const BatchFft<float>&, Index);
template Tails<double> tails_of(const BatchFft<double>&, const std::vector<Pair<double>>&);
template Tails<float> tails_of(const BatchFft<float>&, const std::vector<Pair<float>>&);

}  // namespace poisson3d::detail
