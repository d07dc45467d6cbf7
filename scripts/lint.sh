#!/usr/bin/env bash
# Runs clang-format, the check of the folders' order, clang-tidy, flake8, mypy and shellcheck, and builds the site,
# which finds broken links and public names with no doc comment. Changes no file outside build/.
# Usage: scripts/lint.sh [file]...     Without files: all that git tracks or would add.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
files=()
for file in "$@"; do
  files+=("$(realpath --canonicalize-existing --relative-to="$root" "$file")")
done
cd "$root"
source scripts/common.sh

install_packages build test lint docs
if (($# == 0)); then
  mapfile -t files < <(git ls-files --cached --others --exclude-standard)
  ((${#files[@]} > 0)) || fail "git lists no files here; name them."
fi

c_files=() python_files=() python_sources=() shell_files=() documents=() fortran_sources=() workflows=()
for file in "${files[@]}"; do
  [[ -f $file ]] || continue
  case $file in *.md | include/* | src/bindings/*/*.f90* | python/*.py) documents+=("$file") ;; esac
  case $file in
    *.c | *.h | *.cpp | *.hpp) c_files+=("$file") ;;
    tests/*.py) python_files+=("$file") ;;
    *.py) python_files+=("$file") python_sources+=("$file") ;;
    src/bindings/fortran/*.f90*) fortran_sources+=("$file") ;;
    .github/workflows/*) workflows+=("$file") ;;
    *.sh) shell_files+=("$file") ;;
    *) if grep -qE '^#!.*[/ ](ba)?sh$' <(head -n 1 "$file"); then shell_files+=("$file"); fi ;;
  esac
done

# A build folder of its own holds every target, and none of GCC's precompiled headers, which clang cannot read.
tidy() {
  local benchmarks=OFF
  [[ -f bench/CMakeLists.txt ]] && benchmarks=ON
  cmake --preset release -B build/lint -DPOISSON3D_BENCHMARKS=$benchmarks >/dev/null &&
    /usr/bin/python3 scripts/tidy.py build/lint "$@"
}

# Each folder is a program of its own, and two may have a module of one name.
check_types() {
  local folder status=0
  while read -r folder; do
    /usr/bin/mypy "$folder"/*.py || status=1
  done < <(dirname "$@" | sort -u)
  return $status
}

# Some compilers make the locals of any other procedure static, and threads then share them.
check_recursive() {
  awk 'FNR == 1 { bodies = 0 } /^contains/ { bodies = 1 } /^ *(abstract )?interface/ { ++depth } /^ *end interface/ { --depth }
    bodies && !depth && /^[^!"\047]*(function|subroutine) [a-z_0-9]+ *\(/ && !/recursive|elemental/ {
      print FILENAME ":" FNR ": the procedure is not recursive"; found = 1 }
    END { exit found }' "$@"
}

# The site is built whole, whichever of its sources are named.
site() { scripts/docs.sh >/dev/null; }

failed=()
# check <name> <array of files> <command>...
check() {
  local name=$1 start=$SECONDS
  local -n subjects=$2
  shift 2
  ((${#subjects[@]} > 0)) || return 0
  "$@" "${subjects[@]}" || failed+=("$name")
  echo "$name: ${#subjects[@]} files, $((SECONDS - start)) s"
}

check clang-format c_files clang-format --dry-run --Werror
check layers c_files /usr/bin/python3 scripts/check_layers.py
check flake8 python_files /usr/bin/flake8
check mypy python_sources check_types
check shellcheck shell_files shellcheck --external-sources --source-path=SCRIPTDIR
check recursive fortran_sources check_recursive
if command -v actionlint >/dev/null; then check actionlint workflows actionlint; fi
check site documents site
check clang-tidy c_files tidy
((${#failed[@]} == 0)) || fail "findings from ${failed[*]}"
