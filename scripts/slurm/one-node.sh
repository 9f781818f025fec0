#!/usr/bin/env bash
# Runs a command on a throwaway Slurm cluster of one node, and takes the cluster down afterwards.
#
#   sudo scripts/slurm/one-node.sh COMMAND [ARGUMENTS...]
#
# It needs Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons live in a network
# namespace that has nothing but loopback, with their key, state and configuration in a temporary folder, so
# they neither listen to the outside nor touch a Slurm that is installed.
set -euo pipefail

if (($# == 0 || EUID != 0)); then
    echo "usage, as root: $0 COMMAND [ARGUMENTS...]" >&2
    exit 2
fi
for tool in munged mungekey slurmctld slurmd sbatch ip; do
    command -v "$tool" >/dev/null || {
        echo "no $tool: apt-get install --no-install-recommends slurmctld slurmd slurm-client munge iproute2" >&2
        exit 2
    }
done
if [[ -z ${ONE_NODE_IS_ISOLATED:-} ]]; then
    ONE_NODE_IS_ISOLATED=1 exec unshare --net --uts -- "$0" "$@"
fi
ip link set lo up
# Slurm looks addresses up with AI_ADDRCONFIG, which finds none while 127.0.0.1 is the only one.
ip address add 127.0.0.2/8 dev lo
hostname localhost

home=$(mktemp -d)
chmod 755 "$home"
daemons=()
take_down() {
    scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap take_down EXIT

# Waits up to half a minute for a command to succeed.
await() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    echo "the cluster did not come up:" >&2
    tail -n 20 "$home"/*.log >&2
    exit 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

export SLURM_CONF=$home/slurm.conf
mkdir "$home/state" "$home/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=one-node
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc)
PartitionName=all Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile="$home/munge.key"
munged --foreground --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" &>"$home/munged.log" &
daemons+=($!)
await test -S "$home/munge.socket"
slurmctld -D &>"$home/slurmctld.log" &
daemons+=($!)
slurmd -D &>"$home/slurmd.log" &
daemons+=($!)
await node_is_idle

"$@"
