#include "domain/options.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/errors.hpp"
#include "support/floating_point.hpp"
#include "support/hash.hpp"
#include "support/processors.hpp"
#include "support/teams.hpp"

namespace poisson3d::detail {
namespace {

/// Unoptimised code calls these tests out of line, and a static link may take the copies of a host with fast math.
void require_nans() {
  const auto is_seen = [](auto value) {
    const volatile auto nan = value;
    return std::isnan(nan) && !std::isfinite(nan);
  };
  if (!is_seen(std::numeric_limits<double>::quiet_NaN()) || !is_seen(std::numeric_limits<float>::quiet_NaN())) {
    fail(ErrorCode::unsupported,
         "the program's fast math has replaced the library's tests for NaN. Build poisson3d optimised, or as a shared "
         "library");
  }
}

}  // namespace

Options checked_options(Options options, int processor_sharers) {
  require_nans();
  require(options.method >= Method::automatic && options.method <= Method::substructuring, "unknown method ",
          static_cast<int>(options.method));
  require(options.eigenvalues == Eigenvalues::second_order || options.eigenvalues == Eigenvalues::spectral,
          "unknown kind of eigenvalues ", static_cast<int>(options.eigenvalues));
  require(options.planning == Planning::estimate || options.planning == Planning::measure, "unknown kind of planning ",
          static_cast<int>(options.planning));
  require(options.outflow >= Outflow::refuse && options.outflow <= Outflow::spread, "unknown kind of outflow ",
          static_cast<int>(options.outflow));
  require(options.threads >= 0 && options.threads <= most_threads, "threads is ", options.threads,
          ", but must be from 0 to ", most_threads);
  require(options.facr_levels < 0 || options.method == Method::facr, "facr_levels needs the method facr");
  require(!options.reproducible || options.planning == Planning::estimate,
          "reproducible cannot go with the planning measure, whose choices depend on each rank's timings");
  require(options.contiguous_axis >= 0 && options.contiguous_axis < 3, "contiguous_axis must be 0, 1 or 2");
  require(options.latency >= 0 && std::isfinite(options.latency), "latency must be finite and not negative");
  require(options.bandwidth > 0, "bandwidth must be positive");
  require(options.ranks_a_node > 0, "ranks_a_node is ", options.ranks_a_node, ", but must be positive");
  require(options.max_message_bytes > 0, "max_message_bytes is ", options.max_message_bytes, ", but must be positive");
  options.max_message_bytes = std::min<Index>(options.max_message_bytes, std::numeric_limits<int>::max());
  if (options.threads == 0) {
    const HostFloatingPoint with_the_hosts_count;
    options.threads = default_threads(processor_sharers);
    require(options.threads > 0 && options.threads <= most_threads, "OpenMP's count of threads is ", options.threads,
            ", but must be from 1 to ", most_threads, ". Lower OMP_NUM_THREADS, or give the option threads");
  }
  return options;
}

std::uint64_t fingerprint(const Options& options, double field_epsilon) {
  Hash hash;
  hash.add(options.method, options.facr_levels, options.eigenvalues, options.fill_ghosts, options.contiguous_axis,
           options.latency, options.bandwidth, options.max_message_bytes, options.reproducible, options.outflow,
           options.ranks_a_node, field_epsilon);
  return hash.value();
}

}  // namespace poisson3d::detail
