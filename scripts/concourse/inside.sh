#!/usr/bin/env bash
# The first process in the cluster's namespaces, which have no route out. Starts the cluster, and runs its arguments.
set -euo pipefail
[ $$ = 1 ] || { echo "error: this must run in namespaces of its own. Use npm run test:concourse." >&2; exit 1; }
source scripts/concourse/await.sh

# All that the cluster writes is in memory, and ends with the namespaces.
mount -t tmpfs -o mode=755 tmpfs /run
export CLUSTER=/run/cluster
export HOME=$CLUSTER/home TMPDIR=$CLUSTER/tmp PATH=$CLUSTER/bin:$PATH
export ROUGHTIME_SERVERS=$SCRATCH/overlays/first/etc/roughtime/servers.json
mkdir -p "$CLUSTER"/{bin,home,tmp,logs,var-lib/{upper,work}}
# The CNI plugins write in /var/lib.
mount -t overlay -o "lowerdir=/var/lib,upperdir=$CLUSTER/var-lib/upper,workdir=$CLUSTER/var-lib/work" overlay /var/lib
# Beside version 1 cgroups, runc would also make its own at the root of this hierarchy, outside the cluster's.
if mountpoint --quiet /sys/fs/cgroup/unified; then umount /sys/fs/cgroup/unified; fi
# In its own folder, Concourse would prefer the release's containerd to Debian's.
for program in concourse fly init; do
  touch "$CLUSTER/bin/$program"
  mount --bind "$CONCOURSE_HOME/bin/$program" "$CLUSTER/bin/$program"
done
# The worker would load the btrfs module into the machine's kernel, whichever driver it uses.
ln -s /bin/true "$CLUSTER/bin/modprobe"

ip link set lo up
for host in 1 2 3; do ip address add "10.99.0.$host/32" dev lo; done
# The first containers would race to make these, and the loser would fail.
for chain in CNI-FORWARD CNI-ADMIN; do iptables --new-chain "$chain"; done
for key in "$SCRATCH"/keys/*; do
  assets/roughtime-resource serve --key "$key" --listen "${key##*/}" >> "$CLUSTER/logs/serve" 2>&1 &
done

postgres=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
as_postgres() { (cd / && setpriv --reuid postgres --regid postgres --clear-groups "$postgres/$1" "${@:2}"); }
install -d -o postgres "$CLUSTER/postgres"
as_postgres initdb --no-sync --auth trust --encoding UTF8 "$CLUSTER/postgres" > "$CLUSTER/logs/postgres"
as_postgres postgres -D "$CLUSTER/postgres" -h 127.0.0.1 -k '' -c max_connections=200 -c dynamic_shared_memory_type=sysv \
  >> "$CLUSTER/logs/postgres" 2>&1 &
await postgres "$postgres/pg_isready" --host 127.0.0.1 --username postgres

for name in web worker; do concourse generate-key --type ssh --bits 2048 --filename "$CLUSTER/$name.key" > /dev/null; done
# Every interval keeps its default, since the benchmark measures them.
concourse web --bind-ip 127.0.0.1 --external-url http://127.0.0.1:8080 \
  --postgres-user postgres --postgres-database postgres \
  --add-local-user test:test --main-team-local-user test \
  --tsa-bind-ip 127.0.0.1 --tsa-host-key "$CLUSTER/web.key" --tsa-authorized-keys "$CLUSTER/worker.key.pub" \
  > "$CLUSTER/logs/web" 2>&1 &
await web timeout 20 fly --target test login --concourse-url http://127.0.0.1:8080 --username test --password test

scripts/concourse/worker.sh current
echo "Concourse $(concourse --version) is up"
"$@"
