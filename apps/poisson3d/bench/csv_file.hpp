#pragma once

#include <filesystem>

#include "common/document.hpp"

namespace poisson3d::app::bench {

/// Refuses a file that cannot be written, or whose columns are not the keys of `row`. Changes nothing.
void check_appendable(const std::filesystem::path& path, const Record& row);

/// Appends a whole row or none of it, after a header if the file is new. Jobs may append to one file at once.
void append_row(const std::filesystem::path& path, const Record& row);

}  // namespace poisson3d::app::bench
