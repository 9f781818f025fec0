#!/usr/bin/env bash
# Submits a Pareto sweep to Slurm: a job array with one shard each, and a merge that waits for all of them.
#
#   scripts/slurm/sweep.sh FOLDER SHARDS DESIGN [OPTIONS OF PARETO...]
#
# The front goes to FOLDER/front.json and FOLDER/front.html. FOLDER, the design and the program must be on a
# file system that the nodes share. Submitting the same command again goes on from the shards' checkpoints.
#
#   FPGA_SCHED   the program                    (default: fpga-sched on the PATH)
#   THREADS      cores for each shard           (default: 1)
#   WAIT=1       return when the merge has ended, with its exit status
#
# sbatch reads the rest from its own variables, such as SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -euo pipefail

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 FOLDER SHARDS DESIGN [OPTIONS OF PARETO...]" >&2
    exit 2
fi
folder=$1 shards=$2
shift 2
program=$(command -v "${FPGA_SCHED:-fpga-sched}") || {
    echo "cannot find ${FPGA_SCHED:-fpga-sched}; set FPGA_SCHED" >&2
    exit 2
}
here=$(dirname "${BASH_SOURCE[0]}")
mkdir -p -- "$folder"
# Slurm would take a percent sign in the folder's name for a pattern.
logs=${folder//%/%%}

array=$(sbatch --parsable --job-name=fpga-sched-shard --array="1-$shards" --cpus-per-task="${THREADS:-1}" \
    --requeue --output="$logs/shard-%a.log" "$here/shard.sbatch" "$program" "$folder" "$shards" "$@")
array=${array%%;*}
echo "submitted $shards shards as job $array"

# `afterany`, so that a shard which fails costs its own chips and not the whole front.
sbatch --job-name=fpga-sched-merge --dependency="afterany:$array" --output="$logs/merge.log" \
    ${WAIT:+--wait} "$here/merge.sbatch" "$program" "$folder" "$shards"
