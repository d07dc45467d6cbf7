#pragma once

#include <fmt/format.h>

#include <array>
#include <string>

#include "common/errors.hpp"
#include "labelled/words.hpp"

namespace poisson3d::app {

/// Such as "1.5 GiB".
inline std::string format_bytes(double bytes) {
  constexpr std::array units{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.{}f} {}", bytes, unit == 0 ? 0 : 1, units.at(unit));
}

}  // namespace poisson3d::app
