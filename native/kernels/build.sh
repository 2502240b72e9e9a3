#!/usr/bin/env bash
# Compiles the kernels. Maven runs this, and Nadir works without what it makes.
#   build.sh library FOLDER PLATFORM   makes FOLDER/libnadirkernels.so, if this machine can build it for that platform
#   build.sh check FOLDER              makes FOLDER/check, the test program, with AddressSanitizer
set -euo pipefail

mode=$1
folder=$2
sources=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
compiler=${CXX:-c++}
flags=(-std=c++17 -O2 -fPIC -fvisibility=hidden -fno-strict-aliasing)

is_current() {
  [[ -f $1 && -z $(find "$sources" -newer "$1" -print -quit) ]]
}

# Compiles each form of the kernels and each file that is named, side by side, and links them with the flags in $linking.
build() {
  local target=$1 avx2=(-mavx2 -mfma) avx512=(-mavx2 -mfma -mavx512{f,bw,dq,vl}) jobs=() job file failed=0
  shift
  objects=$(mktemp -d)
  trap 'rm -rf "$objects"' EXIT
  compile() {
    "$compiler" "${flags[@]}" -c -o "$objects/${#jobs[@]}.o" "$@" &
    jobs+=($!)
  }
  compile "$sources/form.cpp" -DNADIR_FORM=kAvx2 "${avx2[@]}"
  compile "$sources/form.cpp" -DNADIR_FORM=kAvxVnni "${avx2[@]}" -mavxvnni
  compile "$sources/form.cpp" -DNADIR_FORM=kAvx512 "${avx512[@]}"
  compile "$sources/form.cpp" -DNADIR_FORM=kAvx512Vnni "${avx512[@]}" -mavx512vnni
  for file in forms.cpp weights.cpp convolution.cpp "$@"; do
    compile "$sources/$file"
  done
  for job in "${jobs[@]}"; do
    wait "$job" || failed=1
  done
  ((failed == 0)) && mkdir -p "$folder" && "$compiler" "${flags[@]}" "${linking[@]}" -o "$target" "$objects"/*.o
}

warn() {
  echo "nadir: $1, so models will run on ONNX Runtime's kernels, which take up to three times as long on a CPU. For Nadir's own," \
    "install g++ 11 or later, for example with 'apt install g++'." >&2
}

if [[ $mode == check ]]; then
  # GCC 12 wrongly finds uninitialised values in its own AVX-512 header.
  flags+=(-O1 -g1 -Wall -Wextra -Werror -Wno-{,maybe-}uninitialized -fsanitize=address)
  linking=()
  is_current "$folder/check" || build "$folder/check" check/{check,reference,emulator}.cpp
elif [[ $3 == linux-x86_64 && $HOSTTYPE == x86_64 ]] && ! is_current "$folder/libnadirkernels.so"; then
  rm -f "$folder/libnadirkernels.so"
  linking=(-shared -s '-Wl,-z,nodelete' '-Wl,-z,defs')
  if ! command -v "$compiler" >/dev/null; then
    warn "there is no C++ compiler"
  elif ! build "$folder/libnadirkernels.so" operators.cpp; then
    warn "the C++ compiler failed"
  fi
fi
