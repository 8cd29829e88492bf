# When a version such as v0.2.0 is tagged, this builds wheels and binaries, tries each, and attaches them to a draft
# release. It can also be started by hand, and then makes no release. Nothing is sent to PyPI.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - name: Hold the tag against the version
        if: github.ref_type == 'tag'
        run: |
          for manifest in Cargo.toml python/Cargo.toml; do
            grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" "$manifest" ||
              { echo "$manifest does not have the version $GITHUB_REF_NAME"; exit 1; }
          done
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist

  build:
    needs: source
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs a C library as new as its builder's, so Linux's are built on the oldest runners.
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          # The oldest that the wheel serves.
          python-version: "3.10"
      - run: rustup toolchain install stable --profile minimal && rustup default stable

      - name: Build and try the binary
        run: |
          cargo install --locked --path . --features viewer --root installed --target-dir installed/build
          installed/bin/gullstrand render --preset m87 --size 64 -o installed/m87.png
          cp LICENSE installed/bin
          mkdir dist
          cd installed/bin
          python -c "import shutil, os; shutil.make_archive('../../dist/gullstrand-${{ matrix.target }}', 'zip' if os.name == 'nt' else 'gztar')"

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --features viewer --out wheels

      - name: Try the wheel
        run: |
          python -m pip install wheels/*.whl pytest
          gullstrand --version
          # A runner has no GPU and none of the EHT's data, so some tests are skipped, which CI would count as a failure.
          CI= python -m pytest
          cp wheels/*.whl dist

      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
