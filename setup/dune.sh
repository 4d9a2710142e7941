#!/usr/bin/env bash
# Builds the pinned DUNE-FEM in the cache, unless it is there, and prints the path of its Python.
# Only benchmarks/dune_dendrite.py needs it.
set -euo pipefail
source "$(dirname "$0")/common.sh"

recipe=1 # Raise this when a change below needs a new build.
pins=$setup/dune-pins.txt
python=${PYTHON:-python3}

packages=(
  build-essential cmake gfortran git libopenblas-dev libopenmpi-dev libsuitesparse-dev
  ninja-build openmpi-bin pkg-config zlib1g-dev
)
begin_build dune

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS=1
export PATH=$prefix/venv/bin:$PATH
# DUNE keeps these flags for the forms it compiles later. Firedrake's kernels are native too.
export DUNE_CMAKE_FLAGS="-DCMAKE_CXX_FLAGS='-O3 -DNDEBUG -march=native'"
unset PETSC_DIR PETSC_ARCH PYTHONPATH MAKEFLAGS MFLAGS MAKELEVEL DUNE_PY_DIR

pip_install() { "$prefix/venv/bin/python" -m pip install --constraint "$pins" "$@"; }

tools() {
  PATH=${PATH#*:} "$python" -m venv --clear "$prefix/venv"
  pip_install --requirement <(grep -Ev '^(dune-|scikit-sparse)' "$pins")
}

# No isolation, which would build each module again for those that depend on it; no wheel cache,
# whose wheels name the paths of another environment.
compile() { pip_install --no-build-isolation --no-deps --no-cache-dir "$1"; }

# CMake finds DUNE through the PATH, so this cannot be left to a call from outside the environment.
generator() {
  rm -rf "$prefix/venv/.cache/dune-py"
  python -c 'import dune.generator; dune.generator.initializeDunePy()'
}

# A stage counts only once it has ended, so an interrupted build starts that stage again.
stage() {
  local name=$1 message=$2
  shift 2
  [ ! -e "$prefix/$name.done" ] || return 0
  say "$message (log: $log)"
  logged "$log" "$@"
  touch "$prefix/$name.done"
}

stage tools "build tools" tools
stage cholmod "compiling the bindings of CHOLMOD" compile scikit-sparse
# The pins list the modules in the order of their dependencies.
for module in $(grep -o '^dune-[a-z]*' "$pins"); do
  stage "$module" "compiling $module" compile "$module"
done
stage generator "configuring DUNE's compiler of forms" generator
echo "$prefix/venv/bin/python"
