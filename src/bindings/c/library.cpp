#include <cstdlib>
#include <cstring>
#include <new>
#include <string>
#include <vector>

#include "arguments.hpp"

using namespace poisson3d;
using namespace poisson3d::c;

namespace {

/// Text number `index` of those that `list` returns. They are kept for good, apart for each type of `list`.
template <class List>
const char* lasting_text(const List& list, int index) {
  const char* text = nullptr;
  guarded([&] {
    static const std::vector<std::string> texts = list();
    if (index >= 0 && index < std::ssize(texts)) text = texts[index].c_str();
  });
  return text;
}

}  // namespace

const char* poisson3d_version() {
  return lasting_text([] { return std::vector{std::string(version())}; }, 0);
}

const char* poisson3d_method_name(int method) {
  const auto names = [] {
    std::vector<std::string> all;
    for (int value = 0; value <= POISSON3D_SUBSTRUCTURING; ++value) all.emplace_back(name(static_cast<Method>(value)));
    return all;
  };
  return lasting_text(names, method);
}

const char* poisson3d_simd_target(int index) {
  return lasting_text([] { return simd_targets(); }, index);
}

int poisson3d_export_wisdom(char** wisdom) {
  return guarded([&] {
    required(wisdom, "the pointer for the wisdom") = nullptr;
    const std::string text = export_wisdom();
    *wisdom = static_cast<char*>(std::malloc(text.size() + 1));
    if (*wisdom == nullptr) throw std::bad_alloc();
    std::memcpy(*wisdom, text.c_str(), text.size() + 1);
  });
}

int poisson3d_import_wisdom(const char* wisdom) {
  return guarded([&] { import_wisdom(&required(wisdom, "the wisdom")); });
}
