#include "kernels/planes/cell_transform.hpp"

#include <algorithm>

namespace poisson3d::detail {

template <class T>
CellTransform<T>::CellTransform(const SecondDifference& axis, const SimdTarget& target, Planning planning,
                                bool in_sections)
    : axis_(axis), moves_(plane_moves<T>(target)), recurrences_(recurrences<T>(target)) {
  if (cost_of_cell_passes(axis)) {
    plan_ = plan_cell_passes<T>(axis, target, in_sections);
    return;
  }
  by_fftw_ = plan_fast_transform<T>(axis, target, planning);
  plan_.sections.push_back({axis.size, {}});
  for (const Index k : by_fftw_->order()) plan_.modes.push_back({k, 1 / axis.squared_norm(k)});
}

template <class T>
Index CellTransform<T>::entry_of(Index point) const {
  if (axis_.periodic || by_fftw_) return point;
  if (is_odd(0) && !is_odd(1)) point = size() - 1 - point;
  return point % 2 == 0 ? point / 2 : size() - 1 - point / 2;
}

template <class T>
Index CellTransform<T>::section_of(Index entry) const {
  return std::ranges::upper_bound(plan_.sections, entry, {}, &CellSection<T>::end) - plan_.sections.begin();
}

template <class T>
Index CellTransform<T>::entries_read() const {
  Index entries = size();
  for (const CellSection<T>& section : plan_.sections) {
    for (const ButterflyPass<T>& pass : section.passes) {
      entries += pass.radix * pass.span * std::max<Index>(1, 2 * std::ssize(pass.starts));
    }
  }
  return entries;
}

template <class T>
void CellTransform<T>::run_pass(Way way, const ButterflyPass<T>& pass, const Lines<T>& lines, BlockModes<T> modes,
                                T upper_factor, Lookahead& ahead) const {
  const Index step = pass.span * lines.step;
  PassRuns<T> runs{lines.count, lines.gap, step, step, lines.step, lines.data, lines.data, nullptr};
  if (lines.width < lines.step) {
    runs.count = pass.span;
    runs.gap = lines.step;
    runs.length = lines.width;
  }
  const Halves<T> halves{
      {lines.data, lines.data + (pass.radix + 1) / 2 * step}, {runs.gap, runs.gap}, {step, step}, {1, upper_factor}, 0};
  if (pass.ending != ButterflyPass<T>::open) {
    if (const auto* sweep = std::get_if<const SweepStep<T>*>(&modes)) {
      runs.sweep = *sweep;
      return pass.swept_kernels[way](pass, runs, halves, ahead);
    }
    runs.modes = std::get<T*>(modes);
  }
  pass.kernels[way](pass, runs, halves, ahead);
}

template <class T>
void CellTransform<T>::run_passes(Way way, const CellSection<T>& section, const Lines<T>& lines, BlockModes<T> modes,
                                  Lookahead& ahead) const {
  const std::size_t count = section.passes.size();
  for (std::size_t n = 0; n < count; ++n) {
    run_pass(way, section.passes[way == to_modes ? n : count - 1 - n], lines, modes, 1, ahead);
  }
}

template <class T>
void CellTransform<T>::run_section(Way way, Index section, const Lines<T>& lines, Lookahead& ahead) const {
  run_passes(way, plan_.sections[section], lines, lines.data, ahead);
}

template <class T>
void CellTransform<T>::copy(Way way, const PointRows<T>& points, Rows<T> entries, Index count, Lookahead& ahead) const {
  if (way == to_modes) return moves_.copy(points.rows, entries, count, points.width, points.factor, 0, ahead);
  moves_.copy(entries, points.rows, count, points.width, points.factor, points.offset, ahead);
}

template <class T>
void CellTransform<T>::start(Way way, const PointRows<T>& points, const Lines<T>& lines, T* work,
                             Lookahead& ahead) const {
  if (by_fftw_) return start_by_fftw(way, points, lines, work, ahead);
  const ButterflyPass<T>& pass = plan_.first;
  // The first entries and the others each come from evenly spaced rows.
  const Index in_first = axis_.periodic && pass.starts.empty() ? (pass.radix + 1) / 2 * pass.span : (size() + 1) / 2;
  Rows<T> rows = points.rows;
  if (is_odd(0) && !is_odd(1)) rows = {rows.data + (size() - 1) * rows.pitch, -rows.pitch};
  std::array<Rows<T>, 2> halves{rows, {rows.data + in_first * rows.pitch, rows.pitch}};
  if (!axis_.periodic) {
    halves = {{{rows.data, 2 * rows.pitch}, {rows.data + (size() / 2 * 2 - 1) * rows.pitch, -2 * rows.pitch}}};
  }
  const std::array factors{points.factor, sign() * points.factor};

  if (pass.starts.empty() && in_first == (pass.radix + 1) / 2 * pass.span) {
    const auto [lower, upper] = halves;
    const Index span = pass.span;
    const PassRuns<T> runs{span, lines.step, points.width, span * lines.step, lines.step, nullptr, lines.data, nullptr};
    const Halves<T> legs{{lower.data, upper.data},
                         {lower.pitch, upper.pitch},
                         {span * lower.pitch, span * upper.pitch},
                         factors,
                         points.offset};
    return pass.kernels[way](pass, runs, legs, ahead);
  }
  if (way == to_points) run_pass(way, pass, lines, lines.data, 1, ahead);
  for (const int half : {0, 1}) {
    copy(way, {halves[half], points.width, factors[half], points.offset},
         {lines.data + half * in_first * lines.step, lines.step}, half == 0 ? in_first : size() - in_first, ahead);
  }
  if (way == to_modes) run_pass(way, pass, lines, lines.data, 1, ahead);
}

template <class T>
void CellTransform<T>::run(Way way, const Lines<T>& blocks, BlockModes<T> modes, T* work, Lookahead& ahead) const {
  if (by_fftw_) return run_by_fftw(way, blocks, modes, work, ahead);
  const ButterflyPass<T>& first = plan_.first;
  const bool takes_sign = sign() == 1 || first.radix % 2 == 0 || first.span == 1;
  const auto change_signs = [&] {
    const Rows<T> odd_points{blocks.data + (size() + 1) / 2 * blocks.step, blocks.gap};
    if (!takes_sign) moves_.copy(odd_points, odd_points, blocks.count, size() / 2 * blocks.step, -1, 0, ahead);
  };
  way == to_modes ? change_signs() : run_passes(way, plan_.sections[0], blocks, modes, ahead);
  run_pass(way, first, blocks, modes, takes_sign ? sign() : 1, ahead);
  way == to_modes ? run_passes(way, plan_.sections[0], blocks, modes, ahead) : change_signs();
}

template <class T>
void CellTransform<T>::run_batch(Way way, const T* in, T* out, T factor, T* work) const {
  constexpr Index width = entry_width<T>;
  T* const points = way == to_modes ? const_cast<T*>(in) : out;
  T* const modes = way == to_modes ? out : const_cast<T*>(in);
  const Lines<T> lines{axis_.periodic ? out : work, width, width, 1, 0};  // Between walls the first pass reorders.
  const PointRows<T> rows{{points, width}, width, factor, 0};
  const CellSection<T>& rest = plan_.sections[0];
  Lookahead none;
  if (way == to_modes) start(way, rows, lines, work, none);
  run_passes(way, rest, lines, modes, none);
  if (rest.passes.empty() && lines.data != modes) {
    way == to_modes ? std::copy_n(lines.data, size() * width, modes) : std::copy_n(modes, size() * width, lines.data);
  }
  if (way == to_points) start(way, rows, lines, work, none);
}

// FFTW takes an entry's width of columns at a time. The last of these strips overlaps the one before.
template <class T>
void CellTransform<T>::start_by_fftw(Way way, const PointRows<T>& points, const Lines<T>& lines, T* work,
                                     Lookahead& ahead) const {
  constexpr Index width = entry_width<T>;
  T* const spare = work + size() * width;
  for (Index strip = 0; strip * width < points.width; ++strip) {
    const Index x = std::min(strip * width, points.width - width);
    const PointRows<T> outer{{points.rows.data + x, points.rows.pitch}, width, points.factor, points.offset};
    const PointRows<T> inner{{lines.data + x, lines.step}, width, 1, 0};
    copy(to_modes, way == to_modes ? outer : inner, {work, width}, size(), ahead);
    way == to_modes ? by_fftw_->to_modes(work, spare) : by_fftw_->to_points(work, spare);
    copy(to_points, way == to_modes ? inner : outer, {work, width}, size(), ahead);
  }
}

template <class T>
void CellTransform<T>::run_by_fftw(Way way, const Lines<T>& blocks, BlockModes<T> modes, T* work,
                                   Lookahead& ahead) const {
  const auto* sweep = std::get_if<const SweepStep<T>*>(&modes);
  T* const stored = sweep != nullptr ? blocks.data : std::get<T*>(modes);
  Prefetches none;
  for (Index block = 0; block < blocks.count; ++block) {
    const Index offset = block * blocks.gap;
    ahead.step(size() * entry_width<T>);
    if (way == to_modes) by_fftw_->forward(blocks.data + offset, stored + offset, work, none);
    if (sweep != nullptr) recurrences_.sweep[way](**sweep, block, offset, size(), stored);
    if (way == to_points) by_fftw_->backward(stored + offset, blocks.data + offset, work, none);
  }
}

template class CellTransform<double>;
template class CellTransform<float>;

}  // namespace poisson3d::detail
