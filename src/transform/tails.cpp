#include "transform/tails.hpp"

#include "support/entry.hpp"
#include "transform/radices.hpp"

namespace poisson3d::detail {

template <class T>
Tail<T> tail_of(const BatchFft<T>& fft, Index k) {
  const Index blocks = fft.length() / Tail<T>::radix;
  const auto start = [&](Index block) { return static_cast<std::int32_t>(fft.place(block % blocks) * entry_width<T>); };
  const auto twiddle = [&](Index p) { return Twiddle<T>(root_of_unity(k * p, fft.length())); };
  return {{start(k), start(blocks - k)}, {twiddle(1), twiddle(2), twiddle(3)}, false};
}

template <class T>
Tails<T> tails_of(const BatchFft<T>& fft, const std::vector<Pair<T>>& to_modes,
                  const std::vector<Pair<T>>& from_modes) {
  const Index length = fft.length();
  if (!has_tails(length) || to_modes.empty()) return {};
  std::vector<Index> pair_at(length);
  for (Index n = 0; n < std::ssize(to_modes); ++n) pair_at[to_modes[n].from[0]] = pair_at[to_modes[n].from[1]] = n;
  for (Index k = 0; k < length; ++k) {
    if (pair_at[fft.place(k)] != pair_at[fft.place((length - k) % length)]) return {};
  }

  Tails<T> tails;
  const auto add_pair = [&](Index frequency) {
    const Index n = pair_at[fft.place(frequency)];
    tails.entries.insert(tails.entries.end(), to_modes[n].to.begin(), to_modes[n].to.end());
    for (Untangling<T>* factors :
         {&tails.to_modes.emplace_back(to_modes[n].factors), &tails.from_modes.emplace_back(from_modes[n].factors)}) {
      // A Pair's F is the frequency in the lower entry, and a Tail's is this one.
      for (T& factor : factors->imaginary) factor *= to_modes[n].from[0] == fft.place(frequency) ? 1 : -1;
    }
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
  const Index highest = pair_at[fft.place(2 * blocks)];
  const Index lowest = pair_at[0];
  tails.entries.insert(tails.entries.end(), {to_modes[highest].to[0], to_modes[lowest].to[0]});
  tails.to_modes.push_back({{to_modes[highest].factors.real[0], 0}, {0, to_modes[lowest].factors.real[0]}});
  tails.from_modes.push_back(
      {{2 * from_modes[highest].factors.real[0], 0}, {0, 2 * from_modes[lowest].factors.real[0]}});
  return tails;
}

template Tail<double> tail_of(const BatchFft<double>&, Index);
template Tail<float> tail_of(const BatchFft<float>&, Index);
template Tails<double> tails_of(const BatchFft<double>&, const std::vector<Pair<double>>&,
                                const std::vector<Pair<double>>&);
template Tails<float> tails_of(const BatchFft<float>&, const std::vector<Pair<float>>&,
                               const std::vector<Pair<float>>&);

}  // namespace poisson3d::detail
