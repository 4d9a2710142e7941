#!/usr/bin/env bash
# Makes .venv: this checkout's code and tools, on top of a Firedrake that lives elsewhere.
set -euo pipefail
source "$(dirname "$0")/common.sh"
root=$(dirname "$setup")
venv=$root/.venv

has_firedrake() {
  "$1" -I -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec("firedrake"))' 2>/dev/null
}

# In order: the Python that was named, the one chosen last time, the active one, our own build.
remembered=$(cat "$venv/own-firedrake" 2>/dev/null || true)
active=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)' 2>/dev/null || true)
own=
if [ -n "${FIREDRAKE_PYTHON:-}" ]; then
  has_firedrake "$FIREDRAKE_PYTHON" || die "FIREDRAKE_PYTHON=$FIREDRAKE_PYTHON cannot import firedrake"
  own=$("$FIREDRAKE_PYTHON" -c 'import sys; print(sys.executable)')
elif [ -n "$remembered" ] && has_firedrake "$remembered"; then
  own=$remembered
elif has_firedrake "$active" && [ ! -e "$(dirname "$active")/../checkout" ]; then
  own=$active
fi
base=${own:-$(bash "$setup/firedrake.sh")}

# Clones on the same Firedrake share their compiled kernels. Firedrake keeps them in .venv/.cache.
kernels=$cache/kernels-$(echo "$base" | digest)
mkdir -p "$kernels"
wanted=$({ echo "$root $base $kernels"; cat "$root/pyproject.toml" "$setup/project-pins.txt" "$0"; } | digest)
[ "$(cat "$venv/ready" 2>/dev/null)" != "$wanted" ] || exit 0

create() {
  # A .pth file is read in name order, so this checkout comes before any copy beside Firedrake.
  "$base" -I -c 'import site
for folder in site.getsitepackages(): print(f"import site; site.addsitedir({folder!r})")' \
    >"$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/zz_firedrake.pth"
  ln -s "$kernels" "$venv/.cache"
  "$venv/bin/python" -m pip install --constraint "$setup/project-pins.txt" --editable "$root[dev]"
}

say "preparing .venv on the Firedrake of $base (log: .venv/setup.log)"
"$base" -m venv --clear --without-pip "$venv"
echo "$root" >"$venv/checkout"
echo "$own" >"$venv/own-firedrake"
logged "$venv/setup.log" create
echo "$wanted" >"$venv/ready"
