#include <array>

#include "poisson3d/options.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d {

std::string_view name(Method method) {
  constexpr std::array<std::string_view, 5> names{"auto", "cyclic-reduction", "fourier", "facr", "substructuring"};
  return names.at(static_cast<std::size_t>(method));
}

std::string_view name(Role role) {
  constexpr std::array<std::string_view, 5> names{"none", "transform", "dense-transform", "reduction", "line"};
  return names.at(static_cast<std::size_t>(role));
}

std::string_view version() { return POISSON3D_VERSION; }

}  // namespace poisson3d
