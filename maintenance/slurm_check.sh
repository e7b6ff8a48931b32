#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run a target through envs/profiles/slurm, and compare with a local run.
#
#   sudo apt-get install slurm-wlm munge
#   sudo maintenance/slurm_check.sh [config] [target]     (default: examples/sweep.yaml, sweeps)
#
# The daemons, their key and their state live in a temporary folder and end with the script. They run in a
# network namespace of their own that has only loopback, so nothing listens on a real interface.
set -euo pipefail

if [ -z "${INSIDE_NAMESPACE:-}" ]; then
    exec unshare --net --mount env INSIDE_NAMESPACE=1 bash "$0" "$@"
fi
ip link set lo up
# Slurm resolves names with AI_ADDRCONFIG, which ignores 127.0.0.1 when it looks for a configured address.
ip address add 127.0.0.2/8 dev lo

root=$(cd "$(dirname "$0")/.." && pwd)
config=$(realpath "${1:-$root/examples/sweep.yaml}")
target=${2:-sweeps}
work=$(mktemp -d)
daemons=()
finish() {
    [ ${#daemons[@]} -eq 0 ] || kill "${daemons[@]}" 2>/dev/null || true
    wait
    echo "Logs and results: $work"
}
trap finish EXIT
chmod 755 "$work"
mkdir "$work"/{etc,state,spool,cluster,local}
export PATH="$root/.venv/bin:$PATH"
# The executor drops SLURM_CONF, so the config must be in its usual place. Only this namespace sees it there.
mount --bind "$work/etc" /etc/slurm

cat >"$work/etc/slurm.conf" <<CONF
ClusterName=loopback
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=86400
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=main Nodes=node Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munged.pid" \
    --seed-file="$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
sleep 1
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N node >"$work/slurmd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

run=(snakemake "$target" --snakefile "$root/Snakefile" --configfile "$config")
# There is no accounting database, so job states come from squeue.
(cd "$work/cluster" && "${run[@]}" --profile "$root/envs/profiles/slurm" --cores "$(nproc)" \
    --slurm-status-command squeue --slurm-no-account)
echo "Slurm completed $(squeue --noheader --states=COMPLETED | wc -l) jobs"
(cd "$work/local" && "${run[@]}" --cores all --quiet all)

count=0
while read -r file; do
    cmp "$work/local/$file" "$work/cluster/$file"
    count=$((count + 1))
done < <(cd "$work/local" && find results -name '*.csv' -o -name '*.nc')
[ "$count" -gt 0 ]
echo "All $count CSV and netCDF files are the same, byte for byte"
