#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "poisson3d/box.hpp"

// A command's results, stated once and printed in any format.
namespace poisson3d::app {

/// Goes up when a key of a named document, or a column of the scaling file, changes its meaning or goes away.
inline constexpr Index format_version = 1;

using Value = std::variant<std::monostate, bool, Index, double, std::string, std::vector<Index>, std::vector<double>,
                           std::vector<std::string>>;

template <class T>
Value or_null(const std::optional<T>& value) {
  return value ? Value(*value) : Value();
}

struct Item {
  std::string key;      ///< For JSON and CSV. JSON leaves out an item with none, and nests a path such as "grid/x".
  std::string heading;  ///< For text and Markdown, which leave out an item that has none
  Value value;
  std::string pattern = "{}";  ///< How text and Markdown print the value, in fmt's syntax. It may be plain text.
};

using Record = std::vector<Item>;

inline void append(Record& record, const Record& more) { record.insert(record.end(), more.begin(), more.end()); }

struct Section {
  std::string key;  ///< A record with no key goes at the top level of the JSON object.
  std::string title;
  std::variant<Record, std::vector<Record>> content;
  std::string note{};
};

struct Document {
  /// A name, with which JSON begins as "format" and "format_version". If it is empty, the sections say what they are.
  std::string format;
  std::vector<Section> sections;
  /// Why the command should exit with an error once it has printed the document. Empty if it should not.
  std::string failure{};
  std::vector<std::string> warnings{};
};

enum class Format { text, json, markdown };

/// Prints the sections on standard output and the warnings on standard error, and then throws any failure.
void print(const Document& document, Format format);

}  // namespace poisson3d::app
