#pragma once

#include <cfenv>
#include <optional>

#include "support/ieee.hpp"

namespace poisson3d::detail {

/// The far field of a point source is full of denormals, which are slow, so the direct solver flushes them to zero.
enum class Denormals { flushed, kept };

/// While it lives, this thread rounds to nearest and traps nothing, so that every thread gives the same bits. Then
/// the thread has its earlier mode and exception flags again. Denormals are flushed on x86 and AArch64 only.
class KernelFloatingPoint {
 public:
  explicit KernelFloatingPoint(Denormals denormals = Denormals::flushed);
  KernelFloatingPoint(const KernelFloatingPoint&) = delete;
  KernelFloatingPoint& operator=(const KernelFloatingPoint&) = delete;
  ~KernelFloatingPoint();

  /// As the innermost of these on this thread has it. Without one, `kept`.
  static Denormals denormals();

 private:
  std::optional<Denormals> outer_;
  bool changes_mode_;
  std::fenv_t saved_;
};

/// While it lives, this thread is back in the host's mode. A new thread inherits the mode of the one that starts it,
/// and OpenMP's workers go on to serve the host.
class HostFloatingPoint {
 public:
  HostFloatingPoint();
  HostFloatingPoint(const HostFloatingPoint&) = delete;
  HostFloatingPoint& operator=(const HostFloatingPoint&) = delete;
  ~HostFloatingPoint();

 private:
  std::optional<Denormals> suspended_;
  std::fenv_t saved_;
};

}  // namespace poisson3d::detail
