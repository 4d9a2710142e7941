# Shared by the set-up scripts.
setup=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
cache=${DENDRITE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/dendrite-verify}
export PIP_DISABLE_PIP_VERSION_CHECK=1

say() { echo "setup: $*" >&2; }
die() { say "$@"; exit 1; }
digest() { sha256sum | cut -c1-12; }

# logged LOG COMMAND...: keep the output in LOG, and show its end if the command fails.
logged() {
  local log=$1 status
  shift
  set +e
  (set -e; "$@") >>"$log" 2>&1
  status=$?
  set -e
  [ $status -eq 0 ] && return
  tail -n 30 "$log" >&2
  die "that step failed; the whole log is $log. Run the command again to continue from it."
}

# Install the Debian packages that are missing, and ask for sudo only then.
install_packages() {
  local missing=() as_root=() package
  command -v dpkg-query >/dev/null ||
    die "the build needs Debian 12. Elsewhere, set FIREDRAKE_PYTHON (see docs/install.md)."
  for package in "$@"; do
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "installing Debian packages: ${missing[*]}"
  if [ "$(id -u)" -ne 0 ]; then
    command -v sudo >/dev/null || die "there is no sudo; as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  mkdir -p "$cache"
  # Finishes an installation that was interrupted, which apt-get refuses to work around.
  logged "$cache/apt.log" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive dpkg --configure -a
  logged "$cache/apt.log" "${as_root[@]}" apt-get update
  logged "$cache/apt.log" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install --yes --no-install-recommends "${missing[@]}"
}

# begin_build NAME: from $recipe, $pins, $python and $packages, install what a build needs, set its
# $prefix and $log, and lock it.
begin_build() {
  if ! "$python" -c 'import ensurepip, os, sysconfig
assert os.path.exists(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null; then
    packages+=(python3 python3-venv python3-dev)
  fi
  install_packages "${packages[@]}"
  "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    die "$python is older than 3.11; name another with PYTHON=..."

  interpreter=$("$python" -c 'import platform, sys; print(sys.base_prefix, sys.version_info[:2], platform.machine())')
  prefix=$cache/$1-$({ echo "$recipe $interpreter"; grep -v '^#' "$pins"; } | digest)
  log=$prefix/build.log
  mkdir -p "$prefix"
  exec 9>"$prefix/lock"
  flock --nonblock 9 || { say "waiting for another build in $prefix"; flock 9; }
}
