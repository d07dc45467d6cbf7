#include "common/progress.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace poisson3d::app {
namespace {

constexpr const char* erase_line = "\r\033[K";

bool on_terminal() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

int terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Progress::Progress(const Process& process) {
  if (process.is_root() && on_terminal()) painter_ = std::thread([this] { draw_until_stopped(); });
}

Progress::~Progress() {
  if (!painter_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  wake_.notify_one();
  painter_.join();
}

void Progress::show(const std::string& activity, Index done, Index total) {
  if (!painter_.joinable()) return;
  constexpr Index bar_width = 20;
  const std::lock_guard lock(mutex_);
  line_ = activity;
  if (total <= 1) return;
  const std::string filled(std::clamp<Index>(done, 0, total) * bar_width / total, '#');
  line_ = fmt::format("[{:.<{}}] {}/{} {}", filled, bar_width, done, total, activity);
}

void Progress::draw_until_stopped() {
  const double start = detail::steady_seconds();
  bool drawn = false;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(500), [this] { return stopped_; })) {
    if (line_.empty()) continue;
    const std::string text = fmt::format("{:4.0f} s  {}", detail::steady_seconds() - start, line_);
    std::fprintf(stderr, "%s%.*s", erase_line, terminal_columns() - 1, text.c_str());
    drawn = true;
  }
  if (drawn) std::fputs(erase_line, stderr);
}

}  // namespace poisson3d::app
