# A throwaway Concourse. Sourced by bash, in the project's root. It builds the image, and removes all else on exit.
# A cluster that is up no longer uses the engine's store, so another may then be started beside it.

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
source scripts/image/engine.sh

container_cgroups() { find /sys/fs/cgroup -depth -type d -path '*/garden/*' 2> /dev/null || true; }

# Processes, mounts and links end with their namespaces. The cgroups that runc made do not.
clean_up() {
  trap '' INT TERM HUP
  set +e
  if [ -n "$namespaces" ]; then
    # With its first process gone, unshare waits for all the others to end.
    kill -KILL "$(pgrep --parent "$namespaces" || echo "$namespaces")"
    wait "$namespaces" 2> /dev/null
  fi
  # The kernel refuses while a cgroup has a process, which keeps another worker's containers safe.
  container_cgroups | grep -Fvx "$earlier_cgroups" | xargs -r rmdir 2> /dev/null
  find /sys/fs/cgroup -type d -name garden -exec rmdir {} + 2> /dev/null
  rm -r "$scratch"
  [ -z "$is_building" ] || tidy_images
}

namespaces=
is_building=yes
earlier_cgroups=$(container_cgroups)
scratch=$(mktemp -d)
trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# name, port; makes three keys, and $scratch/overlays/NAME with their server list. The cluster serves each key.
make_servers() {
  local host key entries=()
  mkdir -p "$scratch/keys" "$scratch/overlays/$1/etc/roughtime"
  for host in 1 2 3; do
    key=$(assets/roughtime-resource keygen "$scratch/keys/10.99.0.$host:$2")
    entries+=("{\"name\": \"$1-$host\", \"address\": \"10.99.0.$host:$2\", \"public_key\": \"$key\"}")
  done
  (IFS=,; echo "[${entries[*]}]") > "$scratch/overlays/$1/etc/roughtime/servers.json"
}

# A command; runs it beside a cluster whose worker has the types in $scratch/types/current.
with_cluster() {
  local status=0
  tidy_images
  is_building=
  echo "Starting the cluster"
  # In the background, so that a signal is handled at once. With no other variable, such as a proxy or a flag of Concourse's.
  env -i PATH="$PATH" TERM="${TERM:-dumb}" CONCOURSE_HOME="$CONCOURSE_HOME" SCRATCH="$scratch" \
    setpriv --pdeathsig KILL unshare --net --mount --ipc --pid --mount-proc --kill-child \
    scripts/concourse/inside.sh "$@" &
  namespaces=$!
  wait "$namespaces" || status=$?
  namespaces=
  return "$status"
}

node scripts/setup.js
source scripts/image/bases.sh
echo "Building the image"
build_image --quiet --tag roughtime-resource:cluster "${bases[@]}"
make_servers first 5319
write_rootfs roughtime-resource:cluster "$scratch/overlays/first" "$scratch/types/current/time"
