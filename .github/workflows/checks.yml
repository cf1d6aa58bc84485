# Runs .ci/run on each push.
name: Checks

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: checks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    # Debian 12 with rustup. Ubuntu has neither Debian's Rust for Arm nor a Chromium outside snap.
    container:
      image: rust:1-bookworm
      # Some tests look for processes that have ended, which an init must reap. Chromium needs
      # more shared memory than a container gets.
      options: --init --shm-size 1g
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - name: Install Python
        run: |
          apt-get update -qq
          apt-get install -qq --no-install-recommends python3-dev python3-venv
      - run: .ci/run
