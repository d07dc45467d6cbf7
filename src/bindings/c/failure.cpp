#include "failure.hpp"

#include <cstdio>
#include <new>
#include <stdexcept>

namespace poisson3d::c {
namespace {

static_assert(POISSON3D_INVALID_ARGUMENT == static_cast<int>(ErrorCode::invalid_argument));
static_assert(POISSON3D_INTERNAL == static_cast<int>(ErrorCode::internal));

thread_local Failure last_failure;
thread_local Failure pending_refusal;

Failure make_failure(int status, const char* message) noexcept {
  Failure failure{status};
  std::snprintf(failure.message.data(), failure.message.size(), "%s", message);
  return failure;
}

}  // namespace

void Failure::throw_if_set() const {
  if (*this) throw Error(static_cast<ErrorCode>(status), message.data());
}

Failure current_failure() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return make_failure(static_cast<int>(error.code()), error.what());
  } catch (const std::bad_alloc&) {
    return make_failure(POISSON3D_OUT_OF_MEMORY, "out of memory");
  } catch (const std::length_error&) {
    return make_failure(POISSON3D_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return make_failure(POISSON3D_INTERNAL, error.what());
  } catch (...) {
    return make_failure(POISSON3D_INTERNAL, "an exception of unknown type");
  }
}

void refuse(const std::string& message) { throw Error(ErrorCode::invalid_argument, message); }

int conclude(const Failure& failure) noexcept {
  pending_refusal.status = POISSON3D_SUCCESS;
  if (failure) last_failure = failure;
  return failure.status;
}

void throw_pending_refusal() { pending_refusal.throw_if_set(); }

}  // namespace poisson3d::c

using namespace poisson3d::c;

const char* poisson3d_error_message() { return last_failure.message.data(); }

void poisson3d_internal_refuse(const char* message) {
  if (!pending_refusal) pending_refusal = make_failure(POISSON3D_INVALID_ARGUMENT, message);
}
