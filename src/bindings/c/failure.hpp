#pragma once

#include <array>
#include <string>

#include "poisson3d/error.hpp"
#include "poisson3d/poisson3d.h"

/// For the Fortran module: makes this thread's next call fail with `message`, on every rank if it is collective.
extern "C" void poisson3d_internal_refuse(const char* message);

namespace poisson3d::c {

/// An error as plain data, which can be kept without allocating.
struct Failure {
  int status = POISSON3D_SUCCESS;
  std::array<char, 1020> message{};

  explicit operator bool() const { return status != POISSON3D_SUCCESS; }
  void throw_if_set() const;
};

/// The exception that is being handled.
Failure current_failure() noexcept;

[[noreturn]] void refuse(const std::string& message);

template <class T>
T& required(T* pointer, const char* what) {
  if (pointer == nullptr) refuse(std::string(what) + " is null");
  return *pointer;
}

template <class Work>
Failure capture(const Work& work) noexcept {
  try {
    work();
    return {};
  } catch (...) {
    return current_failure();
  }
}

/// Keeps the message for poisson3d_error_message, and returns the status.
int conclude(const Failure& failure) noexcept;

/// The body of each C function that returns a status.
template <class Work>
int guarded(const Work& work) noexcept {
  return conclude(capture(work));
}

/// Throws what poisson3d_internal_refuse was given during this call, if anything.
void throw_pending_refusal();

}  // namespace poisson3d::c
