#!/usr/bin/env bash
# Fuzzes what the program parses itself, with libFuzzer and the address and undefined-behaviour sanitizers.
# It needs clang, the packages of the lint and a release build.
# Findings, and the inputs that later runs start from, stay in build/fuzz/.
# Usage: scripts/fuzz.sh [seconds for each, default 600] [problem_file | expression | classic_header | scaling_csv]...
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
seconds=${1:-600}
harnesses=("${@:2}")
((${#harnesses[@]} > 0)) || harnesses=(problem_file expression classic_header scaling_csv)
work=$root/build/fuzz
library=$root/build/release/lib
openmp=$(dirname "$(find /usr/lib/llvm-* -name omp.h -print -quit)")
mkdir -p "$work"
cd "$work"

# Writes the rules for ninja, which rebuilds only what has changed. A harness's memory limit replaces the archive's.
describe_build() {
  local program=$root/apps/poisson3d source
  local -A parts=(
    [problem_file]=$(echo "$program"/{problem_file,input}/*.cpp "$root"/src/labelled/{.,variables,winds,fields}/*.cpp \
      "$root"/apps/common/netcdf_file.cpp)
    [expression]=$program/input/expression.cpp
    [classic_header]=$program/input/classic_length.cpp
    [scaling_csv]=$program/bench/csv_file.cpp)
  cat <<END
flags = -std=c++20 -idirafter $openmp -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
rule compile
  command = ${CXX:-clang++} \$flags -I$root/include -I$root/src -I$root/apps -I$program -MD -MF \$out.d -c \$in -o \$out
  depfile = \$out.d
rule link
  command = ${CXX:-clang++} \$flags \$in -L$library -Wl,-rpath,$library -lpoisson3d_labelled -lpoisson3d -lfmt -lmuparser \
    -lnetcdf -ludunits2 -lgomp -Wl,--allow-multiple-definition -o \$out
END
  for source in ${parts[problem_file]} ${parts[scaling_csv]} "$root"/tests/fuzz/*.cpp; do
    echo "build ${source//"$root"/objects}.o: compile $source"
  done
  for name in "${!parts[@]}"; do
    echo -n "build $name: link"
    for source in ${parts[$name]} "$root"/tests/fuzz/{harness,"$name"}.cpp; do echo -n " ${source//"$root"/objects}.o"; done
    echo
  done
}

write_seeds() {
  local kind
  mkdir -p corpus/{problem_file,expression,classic_header,scaling_csv}
  cp "$root"/examples/*.toml "$root"/tests/program/released/*.toml corpus/problem_file
  printf 'rhs = { curl = { file = "a", u = "u", v = "v" }, select = { p = 1 }, missing = "solid" }\ngeometry = "sphere"' \
    >corpus/problem_file/wind
  printf 'x < 1 && y >= 2 ? sin (pi * x)**2 : max(z, -e) / pow(2, 1e-3)' >corpus/expression/first
  printf 'format_version,ranks,host\r\n1,2,"a"' >corpus/scaling_csv/first
  for kind in 1 2 5; do
    ncgen -k $kind -o corpus/classic_header/$kind <<<'netcdf a { dimensions: t = UNLIMITED; x = 3;
      variables: short f(t, x); f:units = "m"; double x(x); :n = 1; data: f = 1, 2, 3; x = 1, 2, 3; }'
  done
}

describe_build >build.ninja
ninja --quiet -j "$(nproc)" "${harnesses[@]}"
write_seeds
failed=()
for name in "${harnesses[@]}"; do
  "./$name" -max_total_time="$seconds" -timeout=25 -artifact_prefix="$name-" "corpus/$name" >"$name.log" 2>&1 ||
    failed+=("$name")
  echo "$name: $(grep -E '^Done|^SUMMARY' "$name.log")"
done
rm -f input-*
((${#failed[@]} == 0)) || { echo "findings from ${failed[*]}: see their logs in $work" >&2 && exit 1; }
