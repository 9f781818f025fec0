#!/bin/sh
# A stand-in for sbatch that runs the jobs at once, and refuses what Slurm would. It appends to the file `jobs`.
last=0 log=/dev/null notes=
while :; do
    case $1 in
    --array=1-*) last=${1#*=1-} ;;
    --output=*) log=${1#*=} ;;
    --dependency=* | --wait) notes="$notes $1" ;;
    --*) ;;
    *) break ;;
    esac
    shift
done
if [ "$last" -ge "$MAX_ARRAY_SIZE" ] || [ "$last" -gt "${MAX_ARRAY_TASKS:-$last}" ]; then
    echo "sbatch: error: Invalid job array specification" >&2
    exit 1
fi
echo "$last$notes" >>jobs
if [ "$last" = 0 ]; then
    bash "$@" >"$log" 2>&1
    exit 0
fi
for index in $(seq "$last"); do
    [ "$(wc -l <jobs)_$index" = "${LOST_JOB:-}" ] && program=false || program=bash
    SLURM_ARRAY_TASK_ID=$index $program "$@" >"$(echo "$log" | sed "s/%a/$index/")" 2>&1
done
echo "$(wc -l <jobs | tr -d ' ');cluster"
