#include "kernels/fft/fftw_plan.hpp"

#include <fftw3.h>
#include <pthread.h>

#include <mutex>

#include "support/buffer.hpp"
#include "support/entry.hpp"
#include "support/errors.hpp"

// FFTW exports these from 3.3.5, and leaves them out of its header.
extern "C" {
void fftw_set_planner_hooks(void (*before)(), void (*after)());
void fftwf_set_planner_hooks(void (*before)(), void (*after)());
}

namespace poisson3d {
namespace detail {
namespace {

template <class T>
struct Fftw;

#define POISSON3D_FFTW_PRECISION(real, prefix)                                \
  template <>                                                                 \
  struct Fftw<real> {                                                         \
    using Complex = prefix##_complex;                                         \
    using Plan = prefix##_plan;                                               \
    static constexpr auto plan = prefix##_plan_guru64_dft;                    \
    static constexpr auto execute = prefix##_execute_dft;                     \
    static constexpr auto destroy = prefix##_destroy_plan;                    \
    static constexpr auto planner_threads = prefix##_planner_nthreads;        \
    static constexpr auto set_planner_threads = prefix##_plan_with_nthreads;  \
    static constexpr auto export_wisdom = prefix##_export_wisdom;             \
    static constexpr auto import_wisdom = prefix##_import_wisdom_from_string; \
  }
POISSON3D_FFTW_PRECISION(double, fftw);
POISSON3D_FFTW_PRECISION(float, fftwf);

/// Keeps the host's planning apart from ours. FFTW's own lock would not do: it is absent from libfftw3_omp, and it
/// covers neither the planner's count of threads, which changes during planning, nor the wisdom.
class PlannerLock {
 public:
  static void install() {
    static std::once_flag once;
    std::call_once(once, [] {
      fftw_set_planner_hooks(enter, leave);
      fftwf_set_planner_hooks(enter, leave);
    });
  }

  PlannerLock() {
    install();
    enter();
  }
  PlannerLock(const PlannerLock&) = delete;
  PlannerLock& operator=(const PlannerLock&) = delete;
  ~PlannerLock() { leave(); }

 private:
  static void enter() {
    if (depth_++ == 0) mutex_.lock();
  }
  /// A plan of the host's that began before the hooks were set leaves without having entered.
  static void leave() {
    if (depth_ > 0 && --depth_ == 0) mutex_.unlock();
  }

  static inline std::mutex mutex_;
  static inline thread_local int depth_ = 0;
  /// A fork waits for other threads' planning, which would never end in the child.
  [[maybe_unused]] static inline const int fork_handler_ = pthread_atfork(enter, leave, leave);
};

template <class T>
typename Fftw<T>::Complex* as_complex(const T* values) {
  return reinterpret_cast<typename Fftw<T>::Complex*>(const_cast<T*>(values));
}

template <class T>
void append_wisdom(std::string& text) {
  Fftw<T>::export_wisdom([](char letter, void* to) { static_cast<std::string*>(to)->push_back(letter); }, &text);
}

}  // namespace

void install_fftw_lock() { PlannerLock::install(); }

template <class T>
FftwPlan<T>::FftwPlan(Index length, Index row, Index columns, bool in_place, Planning planning) {
  constexpr Index pairs = entry_width<T> / 2;
  const Buffer<T> in(length * row * entry_width<T>);
  const Buffer<T> out(in_place ? 0 : length * row * entry_width<T>);
  const fftw_iodim64 along{length, row * pairs, row * pairs};
  const fftw_iodim64 across{columns * pairs, 1, 1};

  const PlannerLock lock;
  // The host may have asked FFTW for threads, but these plans run inside ours.
  const int host_threads = Fftw<T>::planner_threads();
  if (host_threads != 1) Fftw<T>::set_planner_threads(1);
  const auto plan =
      Fftw<T>::plan(1, &along, 1, &across, as_complex(in.data()), as_complex(in_place ? in.data() : out.data()),
                    FFTW_FORWARD, planning == Planning::measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  if (host_threads != 1) Fftw<T>::set_planner_threads(host_threads);
  if (plan == nullptr) fail(ErrorCode::internal, "FFTW cannot plan a transform of length ", length);
  plan_.reset(plan, [](typename Fftw<T>::Plan old) {
    const PlannerLock locked;  // in case the host has since replaced the hooks
    Fftw<T>::destroy(old);
  });
}

template <class T>
void FftwPlan<T>::run(const T* in, T* out) const {
  Fftw<T>::execute(static_cast<typename Fftw<T>::Plan>(plan_.get()), as_complex(in), as_complex(out));
}

template class FftwPlan<double>;
template class FftwPlan<float>;

}  // namespace detail

std::string export_wisdom() {
  const detail::PlannerLock lock;
  std::string text;
  detail::append_wisdom<double>(text);
  detail::append_wisdom<float>(text);
  return text;
}

void import_wisdom(const std::string& wisdom) {
  const detail::PlannerLock lock;
  // Each precision's part opens with this, and FFTW refuses the part of another precision.
  const char* const opening = "(fftw-";
  std::size_t start = wisdom.find(opening);
  detail::require(start != std::string::npos, "the text is not FFTW wisdom");
  for (; start != std::string::npos; start = wisdom.find(opening, start + 1)) {
    const char* part = wisdom.c_str() + start;
    detail::require(detail::Fftw<double>::import_wisdom(part) != 0 || detail::Fftw<float>::import_wisdom(part) != 0,
                    "FFTW refuses the wisdom: it is damaged, or from another build of FFTW");
  }
}

}  // namespace poisson3d
