#include <cstdlib>
#include <iterator>

#include "bench/csv_file.hpp"
#include "harness.hpp"

namespace poisson3d::app {

/// A file that takes a row must keep its bytes, and end with that row on a line of its own.
void try_input(std::string_view bytes) {
  const std::filesystem::path path = as_file(bytes);
  const Record row{{"ranks", "", Index{4}}, {"host", "", std::string("a,\"b")}};
  bench::check_appendable(path, row);
  bench::append_row(path, row);
  std::ifstream in(path, std::ios::binary);
  const std::string after(std::istreambuf_iterator<char>(in), {});
  if (!after.starts_with(bytes) || !after.ends_with("\n1,4,\"a,\"\"b\"\n")) std::abort();
}

}  // namespace poisson3d::app
