name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Check that the tag is the version
        run: |
          version=v$(packaging/version)
          [ "$GITHUB_REF_NAME" = "$version" ] || { echo "::error::The tag must be $version, as in Cargo.toml."; exit 1; }

  linux:
    needs: version
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Install Mesa and the tools
        run: .ci/install python3-venv patchelf

      - name: Install micromamba, which fetches the bundled driver
        if: runner.arch == 'X64'
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none

      - name: Build the packages
        run: packaging/build.py

      # Ubuntu gives an ordinary user no namespace in which to make the root without Mesa.
      - name: Try them
        run: sudo packaging/try

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: target/packages

  macos:
    needs: version
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Build the packages
        run: packaging/build.py

      - name: Install the wheel, and start the program
        run: |
          python3 -m venv "$RUNNER_TEMP/venv"
          "$RUNNER_TEMP/venv/bin/pip" install --no-index --find-links target/packages torus-render
          "$RUNNER_TEMP/venv/bin/torus-render" --version

      - uses: actions/upload-artifact@v4
        with:
          name: macos
          path: target/packages

  windows:
    needs: version
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Install the cross-compiler
        run: |
          .ci/install gcc-mingw-w64-x86-64-win32
          rustup target add x86_64-pc-windows-gnu

      - name: Build the packages
        run: packaging/build.py --windows

      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: target/packages

  try-windows:
    needs: windows
    runs-on: windows-2025
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: windows
          path: packages

      # The runner has no OpenGL 3.3 to draw with.
      - name: Install the wheel, and start the program
        run: |
          python -m venv venv
          venv/Scripts/pip install --no-index --find-links packages torus-render
          venv/Scripts/torus-render --version

  publish:
    needs: [linux, macos, try-windows]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - uses: actions/download-artifact@v4
        with:
          path: built

      - name: Gather the packages under one list of checksums
        run: |
          mkdir packages
          cp built/*/torus* packages
          cat built/*/SHA256SUMS >packages/SHA256SUMS
          (cd packages && sha256sum --check --strict SHA256SUMS)

      - name: Publish them
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file CHANGELOG.md packages/*
