#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "poisson3d/options.hpp"

namespace poisson3d::app {

inline constexpr std::array methods{Method::automatic, Method::cyclic_reduction, Method::fourier, Method::facr,
                                    Method::substructuring};

/// The choices of --method.
inline std::vector<std::string> method_names() {
  std::vector<std::string> names(methods.size());
  std::ranges::transform(methods, names.begin(), [](Method method) { return name(method); });
  return names;
}

/// `word` is one of those choices.
inline Method method_named(const std::string& word) {
  return *std::ranges::find(methods, word, [](Method method) { return name(method); });
}

}  // namespace poisson3d::app
