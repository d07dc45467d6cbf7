#include "common/document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "common/errors.hpp"
#include "common/words.hpp"

namespace poisson3d::app {
namespace {

using Json = nlohmann::ordered_json;
using Cells = std::vector<std::string>;

struct ToJson {
  Json operator()(std::monostate) const { return nullptr; }
  Json operator()(const Record& record) const {
    Json object = Json::object();
    for (const Item& item : record) {
      if (!item.key.empty()) object[Json::json_pointer('/' + item.key)] = std::visit(*this, item.value);
    }
    return object;
  }
  Json operator()(const std::vector<Record>& rows) const {
    Json list = Json::array();
    for (const Record& row : rows) list.push_back((*this)(row));
    return list;
  }
  Json operator()(const auto& value) const { return value; }
};

std::string render_json(const Document& document) {
  Json root = Json::object();
  if (!document.format.empty()) root = {{"format", document.format}, {"format_version", format_version}};
  for (const Section& section : document.sections) {
    const Json content = std::visit(ToJson{}, section.content);
    if (section.key.empty()) {
      root.update(content);
    } else {
      root[section.key] = content;
    }
  }
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

struct ToText {
  const std::string& pattern;

  std::string operator()(std::monostate) const { return "-"; }
  std::string operator()(bool value) const { return value ? "yes" : "no"; }
  std::string operator()(const auto& value) const { return fmt::format(fmt::runtime(pattern), value); }
};

std::string text(const Item& item) { return std::visit(ToText{item.pattern}, item.value); }

std::string render_record(const Record& record, Format format, const char* indent) {
  std::size_t width = 0;
  for (const Item& item : record) width = std::max(width, item.heading.size());
  std::string out;
  for (const Item& item : record) {
    if (item.heading.empty()) continue;
    out += format == Format::markdown ? fmt::format("- {}: {}\n", item.heading, text(item))
                                      : fmt::format("{}{:<{}}  {}\n", indent, item.heading, width, text(item));
  }
  return out;
}

/// A heading, then a cell for each row, all of one width. Words go to the left and numbers to the right.
Cells render_column(const std::vector<Record>& rows, std::size_t column, Format format) {
  const bool left = std::holds_alternative<std::string>(rows.front()[column].value);
  Cells cells{rows.front()[column].heading};
  for (const Record& row : rows) cells.push_back(text(row[column]));
  std::size_t width = 2;
  for (const std::string& cell : cells) width = std::max(width, cell.size());
  for (std::string& cell : cells) cell = fmt::format(fmt::runtime(left ? "{:<{}}" : "{:>{}}"), cell, width);
  if (format == Format::markdown) cells.insert(cells.begin() + 1, std::string(width - 1, '-') + (left ? '-' : ':'));
  return cells;
}

std::string render_table(const std::vector<Record>& rows, Format format) {
  if (rows.empty()) return {};
  const bool markdown = format == Format::markdown;
  Cells lines(rows.size() + (markdown ? 2 : 1), markdown ? "|" : "");
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    if (rows.front()[column].heading.empty()) continue;
    const Cells cells = render_column(rows, column, format);
    for (std::size_t i = 0; i < lines.size(); ++i) lines[i] += markdown ? ' ' + cells[i] + " |" : "  " + cells[i];
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

std::string render_section(const Section& section, Format format) {
  const bool titled = !section.title.empty();
  std::string out;
  if (titled) out = format == Format::markdown ? "### " + section.title + "\n\n" : section.title + '\n';
  const auto* record = std::get_if<Record>(&section.content);
  out += record != nullptr ? render_record(*record, format, titled ? "  " : "")
                           : render_table(std::get<1>(section.content), format);
  if (!section.note.empty()) out += '\n' + section.note + '\n';
  return out;
}

std::string render(const Document& document, Format format) {
  if (format == Format::json) return render_json(document);
  Cells sections;
  for (const Section& section : document.sections) sections.push_back(render_section(section, format));
  return joined(sections, "\n");
}

}  // namespace

void print(const Document& document, Format format) {
  const bool written = std::fputs(render(document, format).c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
  if (!written) fail("cannot write to standard output");
  for (const std::string& warning : document.warnings) fmt::print(stderr, "poisson3d: warning: {}\n", warning);
  if (!document.failure.empty()) fail("{}", document.failure);
}

}  // namespace poisson3d::app
