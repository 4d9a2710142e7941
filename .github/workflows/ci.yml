name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 90
    env:
      DENDRITE_CACHE: /opt/dendrite-verify
    steps:
      - run: apt-get update && apt-get install --yes --no-install-recommends ca-certificates git make
      - uses: actions/checkout@v4
        with:
          # pip starts `git fetch` without end on a shallow clone.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      # Compiled kernels are left out: they are built for one processor.
      - uses: actions/cache@v4
        with:
          path: /opt/dendrite-verify/firedrake-*
          key: firedrake-${{ runner.arch }}-${{ hashFiles('setup/firedrake*', 'setup/debian-packages.txt') }}
      - run: bash .ci/run
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: reports/latest
