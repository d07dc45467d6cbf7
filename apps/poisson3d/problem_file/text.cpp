#include "problem_file/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <string_view>

#include "common/errors.hpp"

namespace poisson3d::app {
namespace {

constexpr std::size_t max_mebibytes = 16;
constexpr int max_nesting = 16;

std::string read_bytes(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) refuse("cannot read {}: {}", path.string(), std::strerror(errno));
  std::string bytes;
  for (std::array<char, 1 << 16> block{}; in.read(block.data(), block.size()).gcount() > 0;) {
    bytes.append(block.data(), in.gcount());
    if (bytes.starts_with("\x89HDF") || bytes.starts_with("CDF\1") || bytes.starts_with("CDF\2")) {
      refuse("{} is a NetCDF file; give a TOML problem file that names it under [rhs]", path.string());
    }
    if (bytes.size() > max_mebibytes << 20) {
      refuse("{} is larger than the limit of {} MiB; put long lists in a NetCDF file", path.string(), max_mebibytes);
    }
  }
  if (in.bad()) refuse("cannot read {}: {}", path.string(), std::strerror(errno));
  return bytes;
}

auto line_at(std::string_view text, std::size_t at) { return 1 + std::ranges::count(text.substr(0, at), '\n'); }

/// toml++ would refuse other bytes too, but as a fault of syntax, and with no word of the remedy.
void require_utf8(std::string& bytes, const std::string& name) {
  iconv_t checker = iconv_open("UTF-8", "UTF-8");
  if (reinterpret_cast<std::intptr_t>(checker) == -1) fail("cannot check {}: {}", name, std::strerror(errno));
  std::string copy(bytes.size(), '\0');
  char* in = bytes.data();
  char* out = copy.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = copy.size();
  iconv(checker, &in, &in_left, &out, &out_left);
  iconv_close(checker);
  // Zeros are valid UTF-8, but no TOML has them. They are half of a file in UTF-16.
  const std::size_t valid = std::min(bytes.size() - in_left, bytes.find('\0'));
  if (valid < bytes.size())
    refuse("{}:{}: this is not a text file in UTF-8: save it as UTF-8", name, line_at(bytes, valid));
}

std::string with_plain_line_ends(std::string_view text) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end-of-file mark
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!text.substr(at).starts_with("\r\n")) plain += text[at] == '\r' ? '\n' : text[at];
  }
  return plain;
}

/// The length of the comment or string that `text` starts with, or 0.
std::size_t literal_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] != '"' && text[0] != '\'') return 0;
  const bool multiline = text.starts_with(R"(""")") || text.starts_with("'''");
  const std::string_view quote = text.substr(0, multiline ? 3 : 1);
  for (std::size_t at = quote.size(); at < text.size(); ++at) {
    if (text[at] == '\n' && !multiline) return at;
    if (text.substr(at).starts_with(quote)) {
      return multiline ? std::min(text.find_first_not_of(text[0], at), text.size()) : at + 1;
    }
    if (text[at] == '\\' && text[0] == '"') ++at;
  }
  return text.size();
}

/// The length of the no-break space, zero-width space or byte-order mark that `text` starts with, or 0.
std::size_t invisible_length(std::string_view text) {
  for (const std::string_view mark : {"\xC2\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF"}) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

/// In a basic string of several lines, toml++ 3.3 is undefined on some letters that are not ASCII after a backslash and
/// any blanks. Where those join two lines they move to the string's end, which leaves its value as it was.
void screen_backslashes(std::string& text, std::size_t at, std::size_t end, const std::string& name) {
  const bool is_closed = std::string_view(text).substr(0, end).ends_with(R"(""")");
  while ((at = std::string_view(text).substr(0, end).find('\\', at)) < end) {
    const std::size_t next = text.find_first_not_of(" \t\n", at + 1);
    if (next >= end || static_cast<unsigned char>(text[next]) <= 127) {
      at += 2;
    } else if (is_closed && text.find('\n', at) < next) {
      std::rotate(&text[at], &text[next], &text[end - 3]);
    } else {
      refuse("{}:{}: a backslash before a character that is not ASCII: write it twice", name, line_at(text, at));
    }
  }
}

/// Outside strings and comments: blanks what cannot be seen, and refuses other non-ASCII text and deep nesting.
/// The TOML parser recurses on every part of a dotted key, with no limit of its own. In toml++ 3.3 its behaviour is
/// undefined on some letters in a bare value, and a quote within one starts no string.
void screen(std::string& text, const std::string& name) {
  std::string brackets;
  int dots = 0;
  bool in_value = false;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (const std::size_t length = invisible_length(rest)) std::fill_n(&text[at], length, ' ');
    if (static_cast<unsigned char>(rest[0]) > 127) {
      refuse("{}:{}: a character that is not ASCII, outside a string: is it a typographic quote or dash?", name,
             line_at(text, at));
    }
    if (rest[0] == '[' || rest[0] == '{') brackets += rest[0];
    if ((rest[0] == ']' || rest[0] == '}') && !brackets.empty()) brackets.pop_back();
    const bool starts_key =
        brackets.empty() ? rest[0] == '\n' : brackets.back() == '{' && (rest[0] == '{' || rest[0] == ',');
    in_value = (in_value || rest[0] == '=') && !starts_key;
    if (rest[0] == '.') ++dots;
    if (rest[0] == ',' || rest[0] == '=' || rest[0] == '\n') dots = 0;
    if (brackets.size() > max_nesting || dots >= max_nesting) {
      refuse("{}:{}: nesting is deeper than the limit of {} levels", name, line_at(text, at), max_nesting);
    }
    const bool is_glued = in_value && rest[0] != '#' && at > 0 && std::strchr("=,[ \t\n", text[at - 1]) == nullptr;
    const std::size_t end = at + (is_glued ? 1 : std::max<std::size_t>(1, literal_length(rest)));
    if (!is_glued && rest.starts_with(R"(""")")) screen_backslashes(text, at, end, name);
    at = end;
  }
}

}  // namespace

std::string read_problem_text(const std::filesystem::path& path) {
  std::string text = with_plain_line_ends(read_bytes(path));
  require_utf8(text, path.string());
  screen(text, path.string());
  return text;
}

}  // namespace poisson3d::app
