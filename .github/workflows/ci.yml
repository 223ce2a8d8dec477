name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
      - name: Install Rust
        run: rustup toolchain install 1.95.0 --profile minimal && rustup default 1.95.0
      # With CI=true the tests demand ../shared, which a hosted runner lacks. Without it they show
      # as ignored. Ubuntu's chromium is a snap, so the runner's own Chrome serves.
      - run: CI=false CHROMIUM=google-chrome .ci/run
