#!/usr/bin/env bash
# Fuzzes the parsers and the verifier, one target after the other.
#
#     scripts/fuzz.sh [SECONDS [TARGET...]]
#
# The default is 600 seconds for each target in fuzz/targets. Needs `cargo install cargo-fuzz` and a C++
# compiler. The crate forbids unsafe code, so no sanitizer is used, and stable Rust will do.
# The corpus grows in fuzz/corpus; an input that fails is left in fuzz/artifacts.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-600}
targets=("${@:2}")
if ((${#targets[@]} == 0)); then
    mapfile -t targets < <(cargo fuzz list)
fi

seed() {
    case $1 in
        design) cp fuzz/seeds/design/* designs/*.toml "$2" ;;
        dot | graphml | tgff | stg) cp designs/graphs/*."$1" "$2" ;;
        device) cp devices/*.toml "$2" ;;
        *) cp fuzz/seeds/"$1"/* "$2" ;;
    esac
}

failed=()
for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    seed "$target" "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none --codegen-units 16 "$target" -- \
        -max_total_time="$seconds" -timeout=10 -max_len=8192 -dict=fuzz/words.dict \
        -verbosity=0 -print_final_stats=1 || failed+=("$target")
done

if ((${#failed[@]} > 0)); then
    echo "failed: ${failed[*]}" >&2
    exit 1
fi
