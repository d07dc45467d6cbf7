#include "support/control_groups.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <limits>
#include <sstream>
#include <string>
#include <vector>

namespace poisson3d::detail {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

bool lists(const std::string& names, const std::string& name) {
  return ("," + names + ",").find("," + name + ",") != std::string::npos;
}

/// A container often sees only its own part of a tree: the group `top`, at `folder`.
struct Mount {
  fs::path top;
  fs::path folder;
};

/// Version 1 has a tree for each controller, and version 2 has one tree, whose controller's name is empty.
Mount mount_of(const fs::path& root, const std::string& controller) {
  Mount mount{"/", "/sys/fs/cgroup/" + controller};
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    if (line.find(controller.empty() ? " - cgroup2 " : " - cgroup ") == std::string::npos) continue;
    std::istringstream text(line);
    const std::vector<std::string> words{std::istream_iterator<std::string>(text), {}};
    if (words.size() > 4 && (controller.empty() || lists(words.back(), controller))) mount = {words[3], words[4]};
  }
  return mount;
}

/// The least of what `limit_in` finds in the folders of this process's group and of those above it.
template <class Limit>
double least_limit(const fs::path& root, const std::string& controller, const Limit& limit_in) {
  std::ifstream groups(root / "proc/self/cgroup");
  double least = unlimited;
  for (std::string id, controllers, path;
       std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);) {
    if (!lists(controllers, controller)) continue;
    const Mount mount = mount_of(root, controller);
    for (fs::path group = fs::path(path).lexically_relative(mount.top);; group = group.parent_path()) {
      least = std::min(least, limit_in(root / mount.folder.relative_path() / group));
      if (group.empty()) break;
    }
  }
  return least;
}

/// The file holds a number, or a quota and its period. "max" and -1 mean no limit.
double read_limit(const fs::path& file) {
  std::ifstream in(file);
  double limit = 0;
  double period = 0;
  if (!(in >> limit) || limit < 0) return unlimited;
  return in >> period && period > 0 ? limit / period : limit;
}

}  // namespace

double processor_quota(const fs::path& root) {
  const auto version_1 = [](const fs::path& group) {
    const double quota = read_limit(group / "cpu.cfs_quota_us");
    const double period = read_limit(group / "cpu.cfs_period_us");
    return period > 0 && period != unlimited ? quota / period : unlimited;
  };
  return std::min(least_limit(root, "cpu", version_1),
                  least_limit(root, "", [](const fs::path& group) { return read_limit(group / "cpu.max"); }));
}

double memory_quota(const fs::path& root) {
  const auto limit = [&](const char* controller, const char* file) {
    return least_limit(root, controller, [&](const fs::path& group) { return read_limit(group / file); });
  };
  return std::min(limit("memory", "memory.limit_in_bytes"), limit("", "memory.max"));
}

double memory_limit() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(installed > 0 ? installed : unlimited, memory_quota());
}

}  // namespace poisson3d::detail
