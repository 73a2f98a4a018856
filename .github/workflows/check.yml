# Each step is a recipe of the justfile. `.ci/run` runs them too, and much else.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - name: Tools
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
          pipx install rust-just
      - run: just lint
      - run: just test
        if: ${{ !cancelled() }}
      - run: just rates
        if: ${{ !cancelled() }}
      - name: What has changed in the results
        if: ${{ !cancelled() }}
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
        # The first push of a branch, or a forced one, has no commit before it.
        run: |
          git cat-file -e "$BASE:reports" || BASE=HEAD
          just summary "$BASE" >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report
          path: target/rerun
