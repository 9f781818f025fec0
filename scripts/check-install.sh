#!/usr/bin/env bash
# Installs the committed tree from its `cargo package` crate and from its git URL, and has each binary do the
# main job far from the checkout. It needs make, Yosys, Icarus Verilog and Python 3.
#
#   scripts/check-install.sh [OPTIONS OF CARGO INSTALL...]     # --debug builds sooner
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Both installs share their dependencies' builds.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

try() (
    export PATH=$1/bin:$PATH
    fpga-sched init "$1/project"
    cd "$1/project"
    make
    fpga-sched verify design.toml build/schedule.json
    fpga-sched pareto design.toml --require-optimal -o front.svg

    printf 'tasks.fir = { luts = 1200, dsp = 12, cycles = 52000 }\n' >device.toml
    fpga-sched compile device.toml --chip xc7z020 --require-optimal -o floorplan.xdc
    grep -q create_pblock floorplan.xdc

    fpga-sched init --tutorial "$1/tutorial"
    make -C "$1/tutorial"
)

git clone --quiet "$project" "$scratch/clone"
(cd "$scratch/clone" && cargo package --locked --no-verify --target-dir "$scratch/packaged")
tar -xzf "$scratch"/packaged/package/fpga-sched-*.crate -C "$scratch"
rm -rf "$scratch/clone"
cargo install --locked --path "$scratch"/fpga-sched-*/ --root "$scratch/from-crate" "$@"
rm -rf "$scratch"/fpga-sched-*/
try "$scratch/from-crate"

revision=$(git -C "$project" rev-parse HEAD)
cargo install --locked --git "file://$project" --rev "$revision" --root "$scratch/from-git" "$@" fpga-sched
try "$scratch/from-git"
echo "both installs work"
