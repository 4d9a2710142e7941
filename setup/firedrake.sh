#!/usr/bin/env bash
# Builds the pinned Firedrake in the cache, unless it is there, and prints the path of its Python.
set -euo pipefail
source "$(dirname "$0")/common.sh"

recipe=1 # Raise this when a change below needs a new build.
pins=$setup/firedrake-pins.txt
python=${PYTHON:-python3}

mapfile -t packages <"$setup/debian-packages.txt"
begin_build firedrake

# nproc answers with the OpenMP limit when there is one, which would make the build serial.
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS=1
export PATH=$prefix/venv/bin:$PATH
unset PETSC_DIR PETSC_ARCH PYTHONPATH MAKEFLAGS MFLAGS MAKELEVEL

pip_install() { "$prefix/venv/bin/python" -m pip install --constraint "$pins" "$@"; }

# No isolation, which would compile petsc4py again for each package; no wheel cache, whose wheels
# may be linked to another PETSc.
compile() { PETSC_DIR=$prefix/petsc pip_install --no-build-isolation --no-deps --no-cache-dir "$@"; }

tools() {
  PATH=${PATH#*:} "$python" -m venv --clear "$prefix/venv"
  pip_install --upgrade pip setuptools wheel
  pip_install cython numpy pkgconfig pybind11 mpi4py petsctools rtree firedrake-rtree
}

petsc() {
  local work=$prefix/work hdf5
  hdf5=/usr/lib/$(gcc -print-multiarch)/hdf5/openmpi
  rm -rf "$work" "$prefix/petsc"
  mkdir "$work"
  cd "$work"
  python -m pip download --constraint "$pins" --no-deps --no-build-isolation --no-binary petsc petsc
  tar --extract --strip-components=1 --file petsc-*.tar.gz
  # hypre is left out: Debian 12's version passes the configure step and then fails to compile.
  local options=(
    --prefix="$prefix/petsc" PETSC_ARCH=build --with-debugging=0
    --with-cc=mpicc --with-cxx=mpicxx --with-fc=mpif90 {C,CXX,F}OPTFLAGS=-O2
    --with-{cudac,hipc,fortran-bindings,c2html,x}=0 --with-zlib --with-mumps
    --with-scalapack-lib=-lscalapack-openmpi
    --with-hdf5-include=/usr/include/hdf5/openmpi
    --with-hdf5-lib="[$hdf5/libhdf5_hl.so,$hdf5/libhdf5.so]"
    --with-ptscotch-include=/usr/include/scotch
    --with-ptscotch-lib="$(echo -l{ptesmumps,ptscotch,ptscotcherr,esmumps,scotch,scotcherr})"
    --with-suitesparse-include=/usr/include/suitesparse
    --with-suitesparse-lib="$(echo -l{spqr,umfpack,klu,cholmod,btf,ccolamd,colamd,camd,amd,suitesparseconfig})"
  )
  ./configure "${options[@]}"
  make PETSC_DIR="$work" PETSC_ARCH=build MAKE_NP="$cores" MAKE_LOAD=99 all
  make PETSC_DIR="$work" PETSC_ARCH=build install
  cd "$prefix"
  rm -rf "$work"
}

# These are thin wrappers, which Python's default of -g -O3 only makes slow to compile.
bindings() {
  CFLAGS="-O1 -g0" compile petsc4py &
  local background=$! status=0
  CFLAGS="-O1 -g0" CC=mpicc HDF5_MPI=ON HDF5_PKGCONFIG_NAME=hdf5-openmpi compile --no-binary h5py h5py &&
    pip_install --no-cache-dir libsupermesh || status=$?
  wait "$background"
  return $status
}

firedrake() {
  CFLAGS="-O2 -g0" CC=mpicc CXX=mpicxx compile firedrake
  pip_install firedrake
}

trial() {
  cd "$prefix"
  OMPI_MCA_rmaps_base_oversubscribe=1 mpiexec -n 2 python -c '
from firedrake import *
assert abs(assemble(1 * dx(domain=UnitSquareMesh(4, 4))) - 1) < 1e-12' </dev/null
}

# A stage counts only once it has ended, so an interrupted build starts that stage again.
stage() {
  [ ! -e "$prefix/$1.done" ] || return 0
  say "$2 (log: $log)"
  logged "$log" "$1"
  touch "$prefix/$1.done"
}

stage tools "1/5 build tools. The whole build takes 8 to 15 minutes on 2 cores, once"
stage petsc "2/5 compiling PETSc, the longest stage"
stage bindings "3/5 compiling petsc4py, h5py and libsupermesh"
stage firedrake "4/5 compiling Firedrake"
stage trial "5/5 trying it on two MPI ranks"
echo "$prefix/venv/bin/python"
