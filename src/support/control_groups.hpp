#pragma once

#include <filesystem>

// The limits that a container or a batch job sets through Linux's control groups, of version 1 or 2. Each is the least
// of this process's group and those above it, or infinity. /proc and /sys are taken from `root`.
namespace poisson3d::detail {

/// In processors' worth of time.
double processor_quota(const std::filesystem::path& root = "/");

/// In bytes.
double memory_quota(const std::filesystem::path& root = "/");

}  // namespace poisson3d::detail
