set positional-arguments

# List the recipes
default:
    @just --list

# Run experiments, as in `just reproduce fig3` or `just reproduce all`
reproduce *arguments:
    cargo run --release -- reproduce "$@"

# Check the rates of convergence
rates:
    cargo run --release -- reproduce rates --no-controls --out out/rates

# Run the unit and property tests, the rates and the paper's figures
test *arguments:
    cargo test "$@"

# Run those on five times the random cases, then every experiment with its controls, long runs, and the manual
verify:
    GFQ_REPEAT=5 cargo test
    cargo test --test verify --test memory

# Run the solver's tests with overflow checks and debug assertions
checked:
    cargo test --profile checked -p gfq-core -p gfq-shallow-water --tests

# Show what the numerics have changed in all experiments, or in those named, and accept or reject it
review *names: (rerun names)
    #!/usr/bin/env bash
    set -eu
    target/debug/gfq diff reports target/reports || [ $? = 1 ]
    if diff -rq reports target/reports > /dev/null; then exit; fi
    echo "For every change: target/debug/gfq diff reports target/reports --verbose"
    read -r -p "Accept which? Give names, or all, or nothing: " -a accepted || true
    if [ "${#accepted[@]}" != 0 ]; then {{ quote(just_executable()) }} accept "${accepted[@]}"; fi

# Take results of the last review into golden/ and reports/: those named, or `all`
accept +names:
    #!/usr/bin/env bash
    set -eu
    if [ "$*" = all ]; then set -- $(ls reports target/reports | grep -v '[.:]' | sort -u); fi
    for name; do
        [[ $name != */* && $name != .* && (-d reports/$name || -d target/reports/$name) ]] || { echo "there is no experiment $name" >&2; exit 2; }
        [ ! -d "target/reports/$name" ] || [ -f "target/reports/$name/table.txt" ] || { echo "$name broke down, so it has no table" >&2; exit 1; }
    done
    [ -d target/reports ] || { echo 'run `just review` first' >&2; exit 2; }
    for name; do
        rm -rf "reports/$name" "golden/$name.snap" "golden/$name.snap.new"
        [ -d "target/reports/$name" ] || continue
        cp -R "target/reports/$name" reports
        { printf -- '---\nsource: crates/study-runner/tests/cli/golden.rs\n---\n'; cat "reports/$name/table.txt"; } > "golden/$name.snap"
    done
    # The index speaks of all experiments, so it follows when the last one has been accepted.
    if diff -rq -x index.html reports target/reports > /dev/null; then cp target/reports/index.html reports; fi

# Remake and accept all reports and golden tables
reports: rerun (accept "all")

# Print, as Markdown, how the results differ from the reports of a commit
summary commit *names: (rerun names)
    @rm -rf target/base && mkdir target/base && git archive "$1" reports | tar x -C target/base
    @target/debug/gfq diff target/base/reports target/reports --format markdown || [ $? = 1 ]

# Makes target/reports. An experiment that is not named, or needs a file that GFQ_DATA lacks, is copied from reports/.
[private]
rerun names="":
    #!/usr/bin/env bash
    set -eu
    names=${1:-all}
    cargo build --quiet
    rm -rf target/reports target/rerun
    target/debug/gfq reproduce $names --shareable --out target/rerun > target/rerun.log 2>&1 || [ $? = 1 ] || { cat target/rerun.log >&2; exit 2; }
    if [ "$names" = all ]; then mkdir target/reports; else cp -R reports target/reports; fi
    lacking=
    for path in target/rerun/*; do
        name=${path##*/}
        if grep -qs ,skipped, "$path/claims.csv" && [ -d "reports/$name" ]; then lacking+=" $name" path=reports/$name; fi
        rm -rf "target/reports/$name"
        cp -R "$path" target/reports
    done
    if [ -n "$lacking" ]; then
        cp reports/index.html target/reports
        echo "Not compared, since GFQ_DATA lacks their data:$lacking" >&2
    fi

# Check formatting, lints and the libraries' documentation
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets --test verify --test memory -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --lib

# Check all Python with ruff, and the package and the model with mypy
lint-python:
    ruff check .
    ruff format --check .
    cd crates/python && mypy
    mypy --cache-dir target/mypy model

# Run the benchmarks, or one of them: solver, ratios or accuracy
bench name="*":
    cargo bench -p gfq-shallow-water --bench "$1"
