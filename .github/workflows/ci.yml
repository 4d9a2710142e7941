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
      # The cache is compressed with zstd if that is there, and must be read as it was written.
      - run: apt-get update && apt-get install --yes --no-install-recommends ca-certificates git make zstd
      - uses: actions/checkout@v4
        with:
          # pip starts `git fetch` without end on a shallow clone.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      # Compiled kernels are left out: they are built for one processor.
      # This file is in the key because it chooses the container.
      - id: restore
        uses: actions/cache/restore@v4
        with:
          path: /opt/dendrite-verify/firedrake-*
          key: firedrake-${{ runner.arch }}-${{ hashFiles('setup/firedrake*', 'setup/common.sh', 'setup/debian-packages.txt', '.github/workflows/ci.yml') }}
      - run: bash setup/firedrake.sh
      # This step is reached only if the build is complete, and a check that fails later cannot undo it.
      - if: steps.restore.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with:
          path: /opt/dendrite-verify/firedrake-*
          key: ${{ steps.restore.outputs.cache-primary-key }}
      - run: bash .ci/run
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: reports/latest
