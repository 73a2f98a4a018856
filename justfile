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

# Run all tests of both tiers
verify: test long-tests

# Run five times the random cases, every experiment with its controls and readings, long runs, and the manual
long-tests:
    GFQ_REPEAT=5 cargo test --test properties --test verify --test memory

# Run the solver's tests with overflow checks and debug assertions
checked:
    cargo test --profile checked -p gfq-core -p gfq-shallow-water --lib --test properties

# Show what the numerics have changed in all experiments, or in those named, and accept or reject it
review *names: (rerun "reports" names)
    #!/usr/bin/env bash
    set -eu
    cargo run --quiet -- diff target/old target/new || [ $? = 1 ]
    if diff -rq target/old target/new > /dev/null; then exit; fi
    echo "For every change: cargo run -- diff target/old target/new --verbose"
    read -r -p "Accept which? Give names, or all, or nothing: " -a accepted || true
    if [ "${#accepted[@]}" != 0 ]; then {{ quote(just_executable()) }} accept "${accepted[@]}"; fi

# Take results of the last review into golden/ and reports/: those named, or `all` that it ran
accept +names:
    #!/usr/bin/env bash
    set -eu
    refuse() { echo "$1" >&2; exit 1; }
    [ -d target/new ] || refuse 'run `just review` first'
    if [ "$*" = all ]; then set -- $(ls target/old target/new | grep -v '[.:]' | sort -u); fi
    for name; do
        [[ $name != */* && $name != .* && (-d target/old/$name || -d target/new/$name) ]] || refuse "the last review did not run $name"
        ! grep -q "^error: .*[ ,]$name\([ ,]\|\$\)" target/rerun.log || refuse "$name fails, so nothing was accepted: see target/rerun.log"
    done
    for name; do
        rm -rf "reports/$name" "golden/$name.snap" "golden/$name.snap.new"
        [ -d "target/new/$name" ] || continue
        cp -R "target/new/$name" reports
        { printf -- '---\nsource: crates/study-runner/tests/cli/golden.rs\n---\n'; cat "reports/$name/table.txt"; } > "golden/$name.snap"
    done
    if diff -rq -x index.html reports target/new > /dev/null && [ -f target/new/index.html ]; then
        cp target/new/index.html reports
    else
        echo "reports/index.html stays as it is until all experiments are reviewed and accepted, with all their data"
    fi

# Remake and accept all reports and golden tables
reports: (rerun "reports") (accept "all")

# Print, as Markdown, how the results differ from the reports of a commit
summary commit *names:
    @rm -rf target/base && mkdir -p target/base && git archive "$1" reports | tar x -C target/base
    @{{ quote(just_executable()) }} rerun target/base/reports {{ quote(names) }}
    @cargo run --quiet -- diff target/old target/new --format markdown || [ $? = 1 ]

# Runs experiments into target/rerun. Those that can be compared go into target/new, and their `stored` reports into target/old.
[private]
rerun stored names="":
    #!/usr/bin/env bash
    set -eu
    names=${2:-all}
    cargo build --quiet --bin gfq
    mkdir -p target
    rm -rf target/{rerun,old,new}
    cargo run --quiet -- reproduce $names --readings --shareable --out target/rerun > target/rerun.log 2>&1 || [ $? = 1 ] || { cat target/rerun.log >&2; exit 2; }
    cp -R target/rerun target/new
    if [ "$names" = all ]; then cp -R "$1" target/old; else mkdir target/old; fi
    lacking=
    for path in target/rerun/*/; do
        name=$(basename "$path")
        [ -d "$1/$name" ] || continue
        if grep -q ,skipped, "$path/claims.csv" && ! grep -q ,fails, "$path/claims.csv"; then
            lacking+=" $name"
            rm -rf target/{old,new}/{"$name",index.html}
        else
            cp -R "$1/$name" target/old
        fi
    done
    [ -z "$lacking" ] || printf 'Not compared, since GFQ_DATA lacks their data:%s\n\n' "$lacking"
    ! grep -q '^error: ' target/rerun.log || printf '%.300s\n\n' "$(grep '^error: ' target/rerun.log)"

# Check formatting, lints and the libraries' documentation
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets --test verify --test memory -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --lib

# Check all Python with ruff, the package and the model with mypy, and the crates for circles of imports
lint-python:
    ruff check .
    ruff format --check .
    cd crates/python && mypy
    mypy --cache-dir target/mypy model .ci/import_circles.py
    python3 .ci/import_circles.py

# Run the benchmarks, or one of them: solver, ratios or accuracy
bench name="*":
    cargo bench -p gfq-shallow-water --bench "$1"
