#!/usr/bin/env bash
# Installs the package in each way, away from the checkout, and runs it from a user's folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd -P)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
pip=("$root/.venv/bin/python" -m pip --quiet --disable-pip-version-check)
pins=(--constraint "$root/setup/project-pins.txt")
packages() { "$1/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

"${pip[@]}" wheel --no-deps --wheel-dir dist "$root"
(cd "$root" && .venv/bin/python -m hatchling build --target sdist --directory "$work/dist")
# pip fetches without end from a shallow clone, so the Git address is that of a whole copy.
git init --quiet repository
git -C "$root" archive HEAD | tar -x -C repository
git -C repository add --all
git -C repository -c user.name=check -c user.email=check@localhost commit --quiet --message copy
mkdir user
for name in solver studies theory_checks; do echo 'raise SystemExit("a file of the user was imported")' >"user/$name.py"; done

for source in dist/*.whl dist/*.tar.gz "git+file://$work/repository" "--editable=$work/repository"; do
  echo "install-check: $source"
  "$root/.venv/bin/python" -m venv --clear --without-pip env
  cp "$(packages "$root/.venv")/zz_firedrake.pth" "$(packages env)"
  ln -s "$root/.venv/.cache" env/.cache
  "${pip[@]}" --python env/bin/python install "${pins[@]}" "$source"
  (
    cd user
    rm -rf case.toml reports
    ../env/bin/dendrite-verify new case.toml
    ../env/bin/dendrite-verify verify case.toml --only anisotropy.hessian 'phase.*' solver.reference
    test -s reports/latest/report.html
  )
  env/bin/python -I -c 'from importlib.util import find_spec
assert not any(map(find_spec, ["solver", "studies", "theory_checks", "tools"])), "a second name"'
done

echo "install-check: without Firedrake"
"$root/.venv/bin/python" -m venv --clear --without-pip env
"${pip[@]}" --python env/bin/python install "${pins[@]}" dist/*.whl
env/bin/dendrite-verify verify --only 'splitting.*'
status=0
env/bin/dendrite-verify verify --only 'splitting.*' phase.energy >output || status=$?
test $status -eq 1
grep -q 'splitting.signs *proved' output
grep -q 'Firedrake is not installed' output
echo "install-check: passed"
