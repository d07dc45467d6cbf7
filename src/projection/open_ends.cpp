#include "projection/open_ends.hpp"

#include <algorithm>
#include <functional>

namespace poisson3d::detail {

OpenEnds::OpenEnds(const Subdomain& domain) : ranks_(domain.ranks), exists_(has_open_end(domain.problem)) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!is_at_end(domain, axis, side) || domain.problem.axes[axis].definition().ends[side] != Boundary::open)
        continue;
      const Box points = end_layer(domain, axis, side);
      const std::vector zeros(points.count(), 0.0);
      ends_.push_back({axis, side, points.extents(), zeros, zeros, zeros});
    }
  }
}

EndLayers OpenEnds::layers(std::vector<double> End::*values) const {
  EndLayers found{};
  for (const End& end : ends_) found[end.axis][end.side] = packed_view((end.*values).data(), end.extents);
  return found;
}

template <class P, class T>
EndLayers OpenEnds::take(View<P> solution, View<T> p, bool is_first) {
  for (End& end : ends_) {
    copy_view(inwards(p, end.axis, end.side, 0), packed_view(end.inside.data(), end.extents));
    copy_view(inwards(solution, end.axis, end.side, -1), packed_view(end.step.data(), end.extents));
    if (is_first) std::ranges::fill(end.sum, 0);
    std::ranges::transform(end.sum, end.step, end.sum.begin(), std::plus());
  }
  return layers(&End::step);
}

template <class T>
EndLayers OpenEnds::beyond(View<const T> p) const {
  if (!exists_) return {};
  ranks_.together([&] {
    for (const End& end : ends_) {
      const View<const T> given = inwards(p, end.axis, end.side, 0);
      for_each_point({{}, end.extents}, [&, known = packed_view(end.inside.data(), end.extents)](const Indices& at) {
        require(given[at] == known[at],
                "with an open end, subtract_gradient takes only the p of the last projection, since it needs p beyond "
                "that end");
      });
    }
  });
  return layers(&End::sum);
}

template EndLayers OpenEnds::take(View<double>, View<double>, bool);
template EndLayers OpenEnds::take(View<double>, View<float>, bool);
template EndLayers OpenEnds::take(View<float>, View<float>, bool);
template EndLayers OpenEnds::beyond(View<const double>) const;
template EndLayers OpenEnds::beyond(View<const float>) const;

}  // namespace poisson3d::detail
