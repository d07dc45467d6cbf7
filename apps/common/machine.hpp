#pragma once

#include <string>
#include <vector>

namespace poisson3d::app {

/// The numbers of the processors that this process may run on. Never empty.
std::vector<int> allowed_processors();

/// Their count, or the processors' worth of time that a container allows if that is less.
double available_processors();

/// The bytes of this node's memory, or the limit of a container or batch job if that is less.
double memory_limit();

/// Such as "1.5 GiB".
std::string format_bytes(double bytes);

}  // namespace poisson3d::app
