# shellcheck shell=bash
# The set-up that the other scripts source. It moves to the project's root.

set -euo pipefail
cd -P "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(
  cmake ninja-build ccache g++ clang-22 lld-22
  llvm-22-dev llvm-22-tools libmlir-22-dev mlir-22-tools
  libboost1.81-dev libcli11-dev libeigen3-dev libfast-float-dev rapidjson-dev nlohmann-json3-dev
)
test_packages=(
  libgtest-dev libgmock-dev graphviz libopenmpi-dev openmpi-bin chromium
  r-cran-posterior dpkg-dev file procps qemu-user
)

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get, so these Debian packages are taken to be present: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if [[ $(id -u) != 0 ]]; then
    if ! command -v sudo >/dev/null; then
      echo "error: packages are missing and there is no sudo; as root, run" >&2
      echo "  apt-get update && apt-get install --no-install-recommends ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing missing packages${as_root[*]:+ through sudo}: ${missing[*]}"
  # One unreachable source fails the update, though the packages may be in another.
  "${as_root[@]}" apt-get update -qq || echo "warning: some package lists are stale" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -q --yes --no-install-recommends "${missing[@]}"
}

# Both of these pass their arguments to CMake.
build_release() {
  cmake --preset release --log-level=WARNING "$@"
  cmake --build build
}

build_with_tests() {
  install_missing "${build_packages[@]}" "${test_packages[@]}"
  build_release -DPPL_BUILD_TESTS=ON -DPPL_MPI=ON "$@"
}
