#!/usr/bin/env bash
# Runs a single-node Slurm cluster on the loopback interface, for the tests.
# Requires root, and the Debian packages slurm-wlm and munge.
#   slurm.sh start DIRECTORY     then set SLURM_CONF=DIRECTORY/slurm.conf
#   slurm.sh stop DIRECTORY
set -euo pipefail
PATH=$PATH:/usr/sbin
directory=$(realpath "$2")
export SLURM_CONF=$directory/slurm.conf

start_cluster() {
  local port=$((20000 + RANDOM % 10000)) host
  host=$(hostname -s)
  mkdir -p "$directory"/{state,spool}
  (umask 077 && head -c 256 /dev/urandom >"$directory/munge.key")
  munged --force --key-file="$directory/munge.key" --socket="$directory/munge.socket" --pid-file="$directory/munged.pid" \
    --log-file="$directory/munged.log" --seed-file="$directory/munged.seed" 2>/dev/null
  cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$directory/munge.socket
StateSaveLocation=$directory/state
SlurmdSpoolDir=$directory/spool
SlurmctldPidFile=$directory/slurmctld.pid
SlurmdPidFile=$directory/slurmd.pid
SlurmctldLogFile=$directory/slurmctld.log
SlurmdLogFile=$directory/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=6
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=short Nodes=ALL State=UP
PartitionName=brief Nodes=ALL State=UP MaxTime=5
PartitionName=hidden Nodes=ALL State=UP Hidden=YES
PartitionName=closed Nodes=ALL State=DOWN
CONF
  slurmctld
  slurmd
  for _ in $(seq 100); do
    if [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; then return; fi
    sleep 0.2
  done
  tail "$directory"/*.log >&2
  exit 1
}

stop_cluster() {
  for daemon in slurmd slurmctld munged; do
    if [ -f "$directory/$daemon.pid" ]; then kill -KILL "$(cat "$directory/$daemon.pid")" || true; fi
  done
}

case $1 in
  start) start_cluster ;;
  stop) stop_cluster ;;
  *) exit 2 ;;
esac
