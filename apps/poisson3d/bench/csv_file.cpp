#include "bench/csv_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <string_view>

#include "common/errors.hpp"

namespace poisson3d::app::bench {
namespace {

namespace fs = std::filesystem;

struct ToCell {
  std::string operator()(std::monostate) const { return {}; }
  std::string operator()(bool value) const { return value ? "1" : "0"; }
  std::string operator()(double value) const { return fmt::format("{:.6g}", value); }
  std::string operator()(const std::string& text) const {
    if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
    std::string quoted;
    for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
    return '"' + quoted + '"';
  }
  std::string operator()(const auto& value) const { return (*this)(fmt::format("{}", value)); }
};

std::string header_of(const Record& row) {
  std::string header = "format_version";
  for (const Item& item : row) header += ',' + item.key;
  return header;
}

std::string line_of(const Record& row) {
  std::string line = std::to_string(format_version);
  for (const Item& item : row) line += ',' + std::visit(ToCell{}, item.value);
  return line;
}

/// An open file that other jobs wait for.
class LockedFile {
 public:
  explicit LockedFile(const fs::path& path) : file_(open(path.c_str(), O_RDWR | O_CREAT | O_APPEND, 0666)) {
    if (file_ < 0) refuse("cannot write {}: {}", path.string(), std::strerror(errno));
    // Some parallel file systems have no locks. The row is then still one write.
    [[maybe_unused]] const int locked = lockf(file_, F_LOCK, 0);
    size_ = lseek(file_, 0, SEEK_END);
  }
  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile() { close(file_); }

  [[nodiscard]] off_t size() const { return size_; }

  [[nodiscard]] std::string read(off_t offset, std::size_t length) const {
    std::string text(length, '\0');
    text.resize(std::max<ssize_t>(0, pread(file_, text.data(), length, offset)));
    return text;
  }

  [[nodiscard]] bool append(const std::string& text) const {
    if (write(file_, text.data(), text.size()) == std::ssize(text) && fsync(file_) == 0) return true;
    [[maybe_unused]] const int undone = ftruncate(file_, size_);
    return false;
  }

 private:
  int file_;
  off_t size_ = 0;
};

void check_header(const LockedFile& file, const fs::path& path, const std::string& header) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";  // which spreadsheets add to UTF-8
  std::string start = file.read(0, byte_order_mark.size() + header.size() + 1);
  if (start.starts_with(byte_order_mark)) start.erase(0, byte_order_mark.size());
  if (start.find('\0') != std::string::npos)
    refuse("{} is not a text file in UTF-8: save it as UTF-8, or give another --csv", path.string());
  if (file.size() > 0 && start.substr(0, start.find_first_of("\r\n")) != header) {
    refuse("{} does not have the columns that this version of bench scaling writes: give another --csv", path.string());
  }
}

}  // namespace

void check_appendable(const fs::path& path, const Record& row) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_regular_file(status)) return check_header(LockedFile(path), path, header_of(row));
  if (fs::exists(status) || !path.has_filename()) refuse("cannot write '{}': it is not a regular file", path.string());
  if (access((path.parent_path() / ".").c_str(), W_OK) != 0) {
    refuse("cannot write {}: {}", path.string(), std::strerror(errno));
  }
}

void append_row(const fs::path& path, const Record& row) {
  const LockedFile file(path);
  check_header(file, path, header_of(row));
  std::string text = file.size() == 0 ? header_of(row) + '\n' : "";
  if (file.size() > 0 && file.read(file.size() - 1, 1) != "\n") text += '\n';
  if (!file.append(text + line_of(row) + '\n')) fail("cannot append a row to {}: is the disk full?", path.string());
}

}  // namespace poisson3d::app::bench
