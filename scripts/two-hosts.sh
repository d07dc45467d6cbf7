#!/usr/bin/env bash
# Tries the scripts of slurm/ on a real Slurm, with two hosts that talk over TCP. Needs root, and takes a minute or two.
# Usage: scripts/two-hosts.sh [build folder]
#
# The hosts are network namespaces joined by one virtual cable, with no route to anything else. All happens inside
# private namespaces for processes and mounts too, so when the script ends, however it ends, nothing of it is left.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh

time_limit=600

if [[ ${1:-} != --inside ]]; then
  program=$(realpath --canonicalize-missing "${1:-build/release}/bin/poisson3d")
  [[ -x $program ]] || fail "there is no $program. Run scripts/setup.sh first."
  ((EUID == 0)) || fail "namespaces and Slurm's daemons need root."
  for tool in ip munged slurmctld slurmd sbatch; do
    command -v $tool >/dev/null || fail "there is no $tool. Install iproute2, munge, slurmctld, slurmd and slurm-client."
  done
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  status=0
  timeout --foreground --signal=KILL $time_limit env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME="$work" TMPDIR="$work" \
    unshare --pid --fork --kill-child --mount-proc --net --ipc scripts/two-hosts.sh --inside "$program" "$work" || status=$?
  ((status == 0)) || { tail -n 15 "$work"/*.log "$work"/*.out >&2 || true; fail "failed, with status $status."; }
  exit 0
fi
(($$ == 1)) || fail "--inside is for the script's own use."

project=$PWD program=$2 work=$3
cd "$work"
export SLURM_CONF=$work/slurm.conf POISSON3D_SITE=$work/site.sh

# on <1 or 2> <command>...
on() { nsenter --net="/run/netns/node$1" --uts="/run/uts/node$1" "${@:2}"; }

# await <what> <command>...
await() {
  local deadline=$((SECONDS + 120))
  until "${@:2}"; do
    ((SECONDS < deadline)) || fail "gave up waiting for $1."
    sleep 0.3
  done
}

make_hosts() {
  local n
  mount -t tmpfs none /run
  mkdir /run/uts /run/munge
  printf '127.0.0.1 localhost\n192.0.2.1 node1\n192.0.2.2 node2\n' >hosts
  printf '%s: files\n' passwd group hosts >nsswitch.conf
  mount --bind hosts /etc/hosts
  mount --bind nsswitch.conf /etc/nsswitch.conf
  for n in 1 2; do
    ip netns add node$n
    touch /run/uts/node$n
    unshare --uts=/run/uts/node$n hostname node$n
  done
  ip link add cable netns node1 type veth peer name cable netns node2
  for n in 1 2; do
    on $n ip address add 192.0.2.$n/24 dev cable
    on $n ip link set lo up
    on $n ip link set cable up
  done
}

nodes_are_idle() { [[ $(on 1 sinfo --noheader --format='%D %t' 2>/dev/null) == "2 idle" ]]; }

start_slurm() {
  local hardware
  hardware=$(slurmd -C | grep -o 'CPUs=.*ThreadsPerCore=[0-9]*')
  mkdir state spool-node1 spool-node2
  cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=node1
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool-%n
SlurmdPidFile=$work/slurmd-%n.pid
SlurmctldPidFile=$work/slurmctld.pid
TmpFS=$work/spool-%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0
MailProg=/bin/true
KillWait=5
NodeName=node[1-2] $hardware
PartitionName=all Nodes=ALL Default=YES State=UP
END
  (umask 077 && head -c 128 /dev/urandom >munge.key)
  on 1 munged --force --key-file="$work/munge.key" --log-file="$work/munged.log" --seed-file="$work/munged.seed"
  on 1 slurmctld -D >slurmctld.log 2>&1 &
  on 1 slurmd -D >slurmd-1.log 2>&1 &
  on 2 slurmd -D >slurmd-2.log 2>&1 &
  await "Slurm's nodes" nodes_are_idle
}

# write_site <launcher>. One rank a node, so that every message crosses the cable.
write_site() {
  cat "$project/slurm/site.sh" - >site.sh <<END
launcher=$1 cores_per_node=1
prepare_job() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_mpi_yield_when_idle=1 TMPDIR=$work
  export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=cable OMPI_MCA_oob_tcp_if_include=cable
}
END
}

write_problems() {
  sed 's/^intervals = .*/intervals = 96/; s/1 + 9 \* x \* y \* z"/exp(6 * sin(99 * x) * sin(77 * y) * sin(55 * z))"/' \
    "$project/examples/conductivity.toml" >slow.toml
  printf '[iteration]\nmax_iterations = 1000000\n' >>slow.toml
  "$program" solve "$project/examples/atmosphere.toml" --output alone.nc >/dev/null
}

# submit <script> <argument>...: prints the last job's number.
submit() { on 1 env PATH="${program%/*}:$PATH" "$project/slurm/$1" "${@:2}" | tail -n 1 | grep -o '[0-9]*$'; }

queue_is_empty() { [[ -z $(on 1 squeue --noheader) ]]; }
job_completed() { on 1 scontrol show job "$1" | grep JobState=COMPLETED >/dev/null; }
bytes_on_cable() { on 2 cat /proc/net/dev | awk '$1 == "cable:" { print $2 }'; }
cable_has_carried() { (($(bytes_on_cable) > $1)); }

# check_solve [method]. Leaves the solution in u.nc.
check_solve() {
  local job before
  before=$(bytes_on_cable)
  rm -f u.nc
  job=$(submit submit.sh 2 1 solve "$project/examples/atmosphere.toml" --output u.nc --layout 2x1x1 \
    --method "${1:-auto}")
  await "the solve" queue_is_empty
  job_completed "$job" || fail "the solve failed."
  cable_has_carried $((before + 100000)) || fail "the solve did not cross the cable."
  /usr/bin/python3 - <<END
from netCDF4 import Dataset
alone, shared = (Dataset(name)["u"][:] for name in ("alone.nc", "u.nc"))
assert abs(alone - shared).max() < 1e-12 * abs(alone).max(), "two hosts give another solution than one process"
END
}

# A run adds its row only if its solution is right.
check_sweep() {
  rm -f strong.csv
  submit sweep.sh strong 32 1,2 1 --repeat 3 >/dev/null
  submit sweep.sh strong 32 2 1 --repeat 3 --solver six-transpose >/dev/null
  await "the sweep" queue_is_empty
  /usr/bin/python3 - <<END
import csv
runs = sorted((row["ranks"], row["nodes"], row["requested_method"]) for row in csv.DictReader(open("strong.csv")))
assert runs == [("1", "1", "auto"), ("2", "2", "auto"), ("2", "2", "six-transpose")], runs
END
}

# The process id of the rank on node2. Only this script's own processes can be seen from here.
second_rank() {
  local process
  for process in /proc/[0-9]*; do
    [[ $process/exe -ef $program && $process/ns/net -ef /run/netns/node2 ]] || continue
    echo "${process#/proc/}"
    return
  done
  return 1
}

check_lost_rank() {
  local job before rank killed
  cp u.nc earlier.nc
  before=$(bytes_on_cable)
  job=$(submit submit.sh 2 1 solve slow.toml --output u.nc --layout 2x1x1)
  await "the iterations to start" cable_has_carried $((before + 30000000))
  rank=$(second_rank) || fail "the solve ended before a rank could be killed."
  kill -KILL "$rank"
  killed=$SECONDS
  await "the job to end" queue_is_empty
  ! job_completed "$job" || fail "the job that lost a rank counts as a success."
  cmp u.nc earlier.nc || fail "the earlier output is damaged."
  # A rank that the launcher ends with SIGKILL cannot remove the file that it was writing.
  echo "        the job ended $((SECONDS - killed)) s after its rank; .partial files left: $(find . -name '*.partial' | wc -l)"
  rm -f ./*.partial
}

make_hosts
start_slurm
write_problems
for launcher in srun mpirun; do
  write_site $launcher
  for method in fourier substructuring; do
    check_solve $method
    echo "ok      $launcher: solve by $method"
  done
  for check in sweep lost_rank; do
    "check_$check"
    echo "ok      $launcher: $check"
  done
  SBATCH_EXPORT=NONE check_solve
  echo "ok      $launcher: solve under SBATCH_EXPORT=NONE"
done
