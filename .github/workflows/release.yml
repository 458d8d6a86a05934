name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Check that the tag is the version
        run: |
          version=v$(packaging/version)
          [ "$GITHUB_REF_NAME" = "$version" ] || { echo "::error::The tag must be $version, as in Cargo.toml."; exit 1; }

      - name: Install Mesa
        run: .ci/install python3-venv

      - name: Build the packages
        run: packaging/build.py "$RUNNER_TEMP/packages"

      - name: Try them
        run: packaging/try "$RUNNER_TEMP/packages"

      - name: Publish them
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file CHANGELOG.md "$RUNNER_TEMP"/packages/*
