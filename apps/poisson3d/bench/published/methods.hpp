#pragma once

#include "common/document.hpp"

namespace poisson3d::app::bench {

/// Times SOR, two textbook forms of cyclic reduction and the library's methods, on one thread, on Dirichlet squares of
/// 16, 32, ... up to `largest` intervals a side. Fails where a method that should be accurate is not.
Document run_methods(int largest, int repeat);

}  // namespace poisson3d::app::bench
