#pragma once

#include <filesystem>

// The limits that a container or a batch job sets through Linux's control groups, of version 1 or 2. Each is the least
// of this process's group and those above it, or infinity. /proc and /sys are taken from `root`.
namespace poisson3d::detail {

/// In processors' worth of time.
double processor_quota(const std::filesystem::path& root = "/");

/// In bytes.
double memory_quota(const std::filesystem::path& root = "/");

/// The bytes of this node's memory, or `memory_quota` if that is less.
double memory_limit();

}  // namespace poisson3d::detail
