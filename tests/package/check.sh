#!/usr/bin/env bash
# Uses Orthant from outside the checkout in each way that the README offers. Run `./dev test`
# first. The ways that start from a git URL see committed work only.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CMAKE_GENERATOR=Ninja
example=$root/build/tests/manual/readme.cpp

consume() {
  local folder=$1
  shift
  cmake -S "$root/tests/package/consumer" -B "$folder" -DEXAMPLE="$example" "$@" >/dev/null
  cmake --build "$folder" >"$folder.log" || { cat "$folder.log" && false; }
  "$folder/consumer"
}

echo "find_package, with -march=native"
cmake --install "$root/build" --prefix prefix >/dev/null
prefix/bin/orthant run kojima-shindo
consume installed -DCMAKE_PREFIX_PATH="$scratch/prefix" -DCMAKE_CXX_FLAGS='-O1 -march=native'

echo "pkg-config, from C++ and C"
PKG_CONFIG_PATH=$(dirname "$(find "$scratch/prefix" -name orthant.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs orthant)
c++ -std=c++20 "$example" "${flags[@]}" -o from_cxx
./from_cxx
cc -std=c99 "$root/examples/c/market.c" "${flags[@]}" -o from_c
./from_c
if [[ -f $PKG_CONFIG_PATH/orthant-petsc.pc ]]; then
  read -ra flags < <(pkg-config --cflags --libs orthant-petsc)
  cc "$root"/examples/petsc/*.c "${flags[@]}" -o from_petsc
fi

echo "FetchContent"
consume fetched -DORTHANT_URL="file://$root" -DORTHANT_TAG="$(git -C "$root" rev-parse HEAD)"

echo "pip, from a git URL through a wheel"
python3 -m venv venv
# Unoptimized, since only the packaging is on trial here.
venv/bin/pip wheel --quiet --no-deps --wheel-dir wheels "git+file://$root" \
  --config-settings=cmake.build-type=None
venv/bin/pip install --quiet wheels/*.whl
venv/bin/python -c 'import orthant; assert abs(orthant.solve_lcp([[2]], [-4]).x[0] - 2) < 1e-8'
venv/bin/orthant run kojima-shindo
