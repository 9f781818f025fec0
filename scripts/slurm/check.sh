#!/usr/bin/env bash
# Sweeps a design in shards on a one-node Slurm, and checks that the merged front is the unsharded one.
#
#   sudo FPGA_SCHED=target/release/fpga-sched scripts/slurm/check.sh [SHARDS DESIGN [OPTIONS OF PARETO...]]
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
(($# > 0)) || set -- 4 "$here/../../designs/de.toml"
shards=$1
shift

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
WAIT=1 "$here/one-node.sh" "$here/sweep.sh" "$folder" "$shards" "$@" || {
    tail "$folder"/*.log
    exit 1
}
cat "$folder"/shard-*.log "$folder/merge.log"
"${FPGA_SCHED:-fpga-sched}" pareto "$@" --require-optimal -o "$folder/unsharded.json"
cmp "$folder/front.json" "$folder/unsharded.json"
echo "the merged front is the unsharded one, byte for byte"
