#include "kernels/planes/restacking.hpp"

#include "support/boxes.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {

template <class T>
Restacking<T>::Restacking(const Indices& extents, int threads, const SimdTarget& target)
    : moves_(plane_moves<T>(target)), threads_(threads) {
  if (std::min(extents[0], extents[2]) < entry_width<T>) return;
  for (const int n : {0, 1}) {
    const Index extent = extents[n == 0 ? 0 : 2];
    for (Index first = 0; first < extent; first += entry_width<T>) {
      starts_[n].push_back(std::min(first, extent - entry_width<T>));
    }
    rows_[n].resize(starts_[n].size());
  }
}

template <class T>
void Restacking<T>::copy(const View<const T>& from, const View<T>& to) {
  // In the tables' numbering: the direction along which each has its stride of 1.
  const int source = from.strides[0] == 1 ? 0 : 1;
  const int target = 1 - source;
  const auto stride = [](const auto& view, int n) { return view.strides[n == 0 ? 0 : 2]; };
  const bool turns = !starts_[0].empty() && stride(from, source) == 1 && stride(to, target) == 1;
  for (const int n : {0, 1}) {
    for (std::size_t square = 0; square < starts_[n].size(); ++square) {
      for (Index row = 0; row < entry_width<T>; ++row) {
        rows_[n][square][row] = (starts_[n][square] + row) * (n == target ? stride(from, n) : stride(to, n));
      }
    }
  }
  parallel_for(to.extents[1], threads_, [&](Index j, int /*thread*/) {
    const Box sheet = layer({{}, to.extents}, 1, j);
    if (!turns) return copy_view(from.slice(sheet), to.slice(sheet));
    Lookahead none;
    moves_.turn({const_cast<T*>(&from(0, j, 0)), starts_[source], rows_[target]},
                {&to(0, j, 0), starts_[target], rows_[source]}, none);
  });
}

template class Restacking<double>;
template class Restacking<float>;

}  // namespace poisson3d::detail
