#include "kernels/simd/targets.hpp"

#include <hwy/targets.h>

#include <vector>

#include "poisson3d/options.hpp"
#include "support/errors.hpp"

namespace poisson3d {
namespace detail {
namespace {

std::string lower_case(std::string text) {
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return text;
}

/// hwy::SupportedTargets() would tell as much, but it undoes the target that the host's own Highway code has chosen.
std::int64_t processor_targets() {
  std::int64_t targets = 0;
#if HWY_ARCH_X86
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("pclmul") || !__builtin_cpu_supports("aes"))
    return 0;
  targets |= HWY_SSE4;
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
    return targets;
  targets |= HWY_AVX2;
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512cd")) {
    targets |= HWY_AVX3;
  }
#endif
  return targets;
}

const std::vector<SimdTarget>& usable_targets() {
  static const std::vector<SimdTarget> targets = [] {
    std::vector<SimdTarget> found;
    const std::int64_t shared = processor_targets() & HWY_TARGETS & ~HWY_STATIC_TARGET;
    for (const std::int64_t bit : {HWY_AVX3, HWY_AVX2, HWY_SSE4}) {
      if ((shared & bit) != 0) found.push_back({bit, hwy::TargetName(bit)});
    }
    found.push_back({HWY_STATIC_TARGET, hwy::TargetName(HWY_STATIC_TARGET)});
    for (SimdTarget& target : found) target.name = target.highway_bit == HWY_AVX3 ? "avx512" : lower_case(target.name);
    return found;
  }();
  return targets;
}

}  // namespace

SimdTarget choose_simd_target(const std::string& name) {
  std::string known;
  for (const SimdTarget& target : usable_targets()) {
    if (name.empty() || lower_case(name) == target.name) return target;
    known += (known.empty() ? "" : ", ") + target.name;
  }
  fail(ErrorCode::invalid_argument, "the SIMD target \"", name, "\" is not available here; these are: ", known);
}

}  // namespace detail

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const detail::SimdTarget& target : detail::usable_targets()) names.push_back(target.name);
  return names;
}

}  // namespace poisson3d
