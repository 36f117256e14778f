# This has been checked with actionlint, but has never been run.
name: Platforms
on: [push, pull_request]
permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-24.04
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates curl bzip2
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  release:
    strategy:
      matrix:
        platform: [linux-x86_64, linux-aarch64, windows-x86_64]
    runs-on: ubuntu-24.04
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates curl bzip2 xz-utils build-essential
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - if: matrix.platform == 'linux-x86_64'
        run: |
          micromamba create --yes --prefix /opt/cuda --channel conda-forge cuda-version=13.0 cuda-nvcc-impl \
            libcublas-dev libcusolver-dev libcurand-dev
          echo /opt/cuda/bin >> "$GITHUB_PATH"
      - run: tools/release ${{ matrix.platform }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist

  installed:
    needs: release
    strategy:
      matrix:
        include:
          - {platform: linux-x86_64, runner: ubuntu-22.04}
          - {platform: linux-aarch64, runner: ubuntu-24.04-arm}
          - {platform: windows-x86_64, runner: windows-2022}
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: ${{ matrix.platform }}
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install ./*.whl
      - run: stressgrid demo && stressgrid verify bench-coupled && stressgrid verify bench-liquidity
      - run: python -c "import stressgrid as sg; print(sg.run_sweep('four-axis', out='from-python'))"

  conda:
    strategy:
      matrix:
        runner: [ubuntu-24.04, macos-14]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
          create-args: r-base
      - run: tools/quickstart && build/stressgrid verify bench-coupled
      - if: runner.os == 'Linux'
        run: R CMD build r && R CMD INSTALL stressgrid_*.tar.gz && Rscript r/tests/package.R
