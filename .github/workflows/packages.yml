name: Test and package

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # Each system on x86-64, then on arm64.
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, windows-11-arm, macos-15-intel, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm

      - name: Prepare Linux
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          # The x86-64 runner comes with Chromium; Ubuntu's package is a snap.
          sudo apt-get install -y adb busybox-static dbus e2fsprogs fakeroot fastboot fish gnupg gnupg1 gpgv \
            libglib2.0-bin mksh postgresql toybox unzip xvfb xz-utils zip zsh
          # Electron's sandbox needs user namespaces, and its window a display.
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
          Xvfb :99 -screen 0 1920x1080x24 >/dev/null 2>&1 &
          echo DISPLAY=:99 >> "$GITHUB_ENV"

      - run: npm ci
      - run: npx install-electron
      - run: npm run lint
        if: runner.os == 'Linux'

      - name: Drive the Electron window
        run: npm test -- test/electron/smoke.test.ts

      - run: npm run make
      - uses: actions/upload-artifact@v4
        with:
          name: slipway-${{ matrix.os }}
          path: out/make
          if-no-files-found: error

      - name: Test
        # Only Linux on x86-64 has every system program. Without CI, a test that lacks one skips.
        run: |
          [ "$RUNNER_OS $RUNNER_ARCH" = 'Linux X64' ] || unset CI
          npm test -- --exclude test/electron/smoke.test.ts
