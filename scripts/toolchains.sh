#!/usr/bin/env bash
# Builds with warnings as errors on other toolchains, and runs a quick set of tests on each. Needs Debian 12 on x86-64.
# Usage: scripts/toolchains.sh [conda | clang | intel | aarch64 | sanitize-mpi]...     Without names: all.
# Each has a folder under $TOOLCHAINS (build/toolchains). $OPTIMISE (-O0) trades the build's time for deeper warnings.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh

# The libraries, with each method on each instruction set, in each language.
serial_targets=(host_test host_cxx17 released_c released_cpp poisson3d_fishpack)
serial_tests='host_test|host_exports|released_c|released_cpp'
fortran_targets=(released_fortran fortran_interface)
fortran_tests='released_fortran|fortran_interface'
mpi_targets=(host_ranks_test c_mpi cpp_mpi)
mpi_tests='host_ranks_test_2_ranks|example_c_mpi|example_cpp_mpi'

configure() {
  CXXFLAGS="${OPTIMISE:--O0} ${CXXFLAGS:-}" cmake -S . -B "$folder/build" --no-warn-unused-cli -DCMAKE_BUILD_TYPE=None \
    -DPOISSON3D_WARNINGS_AS_ERRORS=ON -DPOISSON3D_PRECOMPILE_HEADERS=ON -DPOISSON3D_APPS=OFF \
    -DPOISSON3D_TEST_OPTIMISATION=-O0 -DPOISSON3D_PYTHON_PACKAGE=OFF "$@"
}

# try <tests, as a regular expression> <target>...
try() {
  cmake --build "$folder/build" --target "${@:2}" -- -k 0
  ctest --test-dir "$folder/build" --output-on-failure --no-tests=error --parallel "$(nproc)" -R "^($1)$"
}

# unpack <architecture> <package>...: into $folder/root, for packages that would displace the system's own.
unpack() {
  [[ -d $folder/root ]] && return
  local options=(-qq -o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "Dir::State::Lists=$folder/apt"
    -o "Dir::Cache=$folder/apt" -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)") package
  mkdir -p "$folder/apt/partial"
  apt-get "${options[@]}" update || true
  (cd "$folder/apt" && apt-get "${options[@]}" download "${@:2}")
  for package in "$folder"/apt/*.deb; do dpkg-deb --extract "$package" "$folder/unpacked"; done
  mv "$folder/unpacked" "$folder/root"
}

# conda-forge's newest GCC, CMake, MPICH, Highway and fmt. netCDF is found as if autotools had built it.
toolchain_conda() {
  command -v micromamba >/dev/null || fail "the toolchain conda needs micromamba."
  [[ -d $folder/root ]] || micromamba create --quiet --yes --prefix "$folder/root" --channel conda-forge \
    gcc gxx gfortran cmake ninja pkg-config mpich libhwy fmt fftw openblas libnetcdf tomlplusplus muparser cli11 \
    nlohmann_json udunits2 gtest
  rm -rf "$folder/root/lib/cmake/netCDF"
  export PATH=$folder/root/bin:$PATH CC=gcc CXX=g++ FC=gfortran
  configure -DCMAKE_PREFIX_PATH="$folder/root" -DCMAKE_IGNORE_PREFIX_PATH="/usr;/" -DPOISSON3D_APPS=ON \
    -DPOISSON3D_SIMGRID_LIBRARY=OFF
  try "$serial_tests|$fortran_tests|$mpi_tests|example_fortran_mpi" \
    "${serial_targets[@]}" "${fortran_targets[@]}" "${mpi_targets[@]}" fortran_mpi poisson3d_program poisson3d_cloud
  mpiexec -n 2 "$folder/build/bin/poisson3d" solve examples/atmosphere.toml --output "$folder/atmosphere.nc"
}

# Debian's MPI has Fortran modules for gfortran only, so flang goes without.
toolchain_clang() {
  install_packages build test clang
  unpack amd64 libomp-19-dev libomp5-19
  local openmp=$folder/root/usr/lib/llvm-19/lib
  # Clang 19 warns of a deprecated call inside libstdc++ 12's own std::stable_sort.
  export CC=clang-19 CXX=clang++-19 FC=flang-new-19
  export CXXFLAGS="-idirafter $openmp/clang/19/include -Wno-deprecated-declarations"
  export LIBRARY_PATH=$openmp:/usr/lib/llvm-19/lib LD_LIBRARY_PATH=$openmp
  configure -DPOISSON3D_MPI=OFF
  try "$serial_tests|$fortran_tests" "${serial_targets[@]}" "${fortran_targets[@]}"
}

# Intel's compiler, with LLVM's OpenMP and Debian's libraries. Its default is fast math, which shows only in optimised code.
toolchain_intel() {
  install_packages build test
  command -v micromamba >/dev/null || fail "the toolchain intel needs micromamba."
  [[ -d $folder/root ]] || micromamba create --quiet --yes --prefix "$folder/root" --channel conda-forge \
    dpcpp_linux-64 llvm-openmp
  export CC=$folder/root/bin/icx CXX=$folder/root/bin/icpx
  # It takes minutes to optimise the kernels, so they are built for AVX2 alone.
  export CXXFLAGS="-march=haswell -maes -DHWY_COMPILE_ONLY_STATIC -idirafter $folder/root/include"
  export CXXFLAGS+=" -Wno-deprecated-declarations" LD_LIBRARY_PATH=$folder/root/lib
  OPTIMISE=${OPTIMISE:--O1} configure -DPOISSON3D_MPI=OFF -DPOISSON3D_FORTRAN=OFF
  try "$serial_tests|host_fast_math.*|wide_test" "${serial_targets[@]}" wide_test
}

toolchain_aarch64() {
  install_packages aarch64
  unpack arm64 libfftw3-{dev,double3,single3} libhwy{-dev,1} libblas{-dev,3} liblapack{-dev,3} libgfortran5 libgtest-dev
  local libraries=$folder/root/usr/lib/aarch64-linux-gnu
  local path=$libraries:$libraries/blas:$libraries/lapack
  export CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ LDFLAGS="-Wl,-rpath,$path"
  configure -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_FIND_ROOT_PATH="$folder/root" \
    -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY -DCMAKE_LIBRARY_PATH="$libraries/blas;$libraries/lapack" \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$path" \
    -DPOISSON3D_MPI=OFF -DPOISSON3D_FORTRAN=OFF
  try "$serial_tests" "${serial_targets[@]}"
}

toolchain_sanitize-mpi() {
  install_packages build test
  local flags="-fsanitize=address,undefined -fno-sanitize-recover=all"
  export CFLAGS=$flags CXXFLAGS="$flags -g1 -DHWY_COMPILE_ONLY_STATIC" UBSAN_OPTIONS=print_stacktrace=1
  configure -DPOISSON3D_FORTRAN=OFF
  try "$mpi_tests|c_model_5_ranks|reproducible_test_3_ranks|substructuring_test_[46]_ranks" "${mpi_targets[@]}" c_model \
    reproducible_test substructuring_test
}

(($# > 0)) || set -- conda clang intel aarch64 sanitize-mpi
for name in "$@"; do
  declare -F "toolchain_$name" >/dev/null || fail "there is no toolchain '$name'."
done
for name in "$@"; do
  printf '\n== %s\n' "$name"
  folder=$(realpath --canonicalize-missing "${TOOLCHAINS:-build/toolchains}/$name")
  mkdir -p "$folder"
  ("toolchain_$name")
done
