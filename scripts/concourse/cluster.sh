# shellcheck shell=bash
# A throwaway Concourse. Sourced by bash, in the project's root. Any number can run side by side.
# On exit it removes all that it made, but for the images, which are kept for the next one.

refuse() { echo "error: $*" >&2; exit 1; }

[ -n "${CONCOURSE_HOME:-}" ] || refuse "CONCOURSE_HOME is not set. Set it to an unpacked Concourse release, the folder that holds bin/concourse."
for program in concourse fly init; do
  [ -x "$CONCOURSE_HOME/bin/$program" ] || refuse "$CONCOURSE_HOME/bin/$program is missing. Unpack Concourse's release, and put its fly in bin too."
done
[ "$(id -u)" = 0 ] || refuse "a Concourse worker needs root. Run this as root."
for needed in containerd runc ip iptables pgrep /usr/lib/cni/bridge /usr/lib/postgresql/*/bin/initdb; do
  command -v "$needed" > /dev/null \
    || refuse "$needed is missing. Run: apt-get install containerd containernetworking-plugins iproute2 iptables postgresql procps runc"
done
source scripts/concourse/cgroups.sh
source scripts/concourse/types.sh

# Processes, mounts and links end with their namespaces.
clean_up() {
  trap '' INT TERM HUP
  set +e
  if [ -n "$namespaces" ]; then
    # With its first process gone, unshare waits for all the others to end.
    kill -KILL "$(pgrep --parent "$namespaces" || echo "$namespaces")"
    wait "$namespaces" 2> /dev/null
  fi
  remove_cgroups
  rm -r "$SCRATCH"
}

namespaces=
SCRATCH=$(mktemp -d)
trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# name, port; makes three keys, and $SCRATCH/overlays/NAME with their server list. The cluster serves each key.
make_servers() {
  local host key entries=()
  mkdir -p "$SCRATCH/keys" "$SCRATCH/overlays/$1/etc/roughtime"
  for host in 1 2 3; do
    key=$(assets/roughtime-resource keygen "$SCRATCH/keys/10.99.0.$host:$2")
    entries+=("{\"name\": \"$1-$host\", \"address\": \"10.99.0.$host:$2\", \"public_key\": \"$key\"}")
  done
  (IFS=,; echo "[${entries[*]}]") > "$SCRATCH/overlays/$1/etc/roughtime/servers.json"
}

# A command; runs it beside a cluster whose worker has the types in $SCRATCH/types/current.
with_cluster() {
  local status=0
  make_cgroups
  echo "Starting the cluster"
  # In the background, so that a signal is handled at once. With no other variable, such as a proxy or a flag of Concourse's.
  env -i PATH="$PATH" TERM="${TERM:-dumb}" CONCOURSE_HOME="$CONCOURSE_HOME" SCRATCH="$SCRATCH" \
    setpriv --pdeathsig KILL unshare --net --mount --ipc --uts --pid --mount-proc --kill-child \
    scripts/concourse/inside.sh "$@" &
  namespaces=$!
  wait "$namespaces" || status=$?
  namespaces=
  return "$status"
}

node scripts/setup.js
make_current_layer
make_servers first 5319
make_type current/time "$SCRATCH/current.layer" "$SCRATCH/overlays/first"

# A type that stands in for registry-image, and always gives our image: for tasks, and for a custom type.
mkdir -p "$SCRATCH/overlays/registry/opt/resource"
cp test/concourse/registry/* "$SCRATCH/overlays/registry/opt/resource"
cp "$SCRATCH/types/current/time/rootfs.tgz" "$SCRATCH/overlays/registry/image.tgz"
make_type current/registry "$SCRATCH/current.layer" "$SCRATCH/overlays/registry"
