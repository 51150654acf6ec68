#!/usr/bin/env bash
# Runs test/concourse on a throwaway cluster. The arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/concourse/cluster.sh

# version, commit; what an upgrade starts from, built by its own Dockerfile. Its servers bear its name.
make_released_type() {
  keep_layer "$1" unpack_release "$2"
  cp -r "$SCRATCH/overlays/first" "$SCRATCH/overlays/$1"
  sed -i "s/first-/$1-/g" "$SCRATCH/overlays/$1/etc/roughtime/servers.json"
  make_type "$1/time" "$layers/$1" "$SCRATCH/overlays/$1"
}
make_released_type 1.0.0 9387883bc844bc2bd18dedae97bfeae14df4bacf
make_released_type 1.1.0 39d726e9e44172549db42cb51cd779ff61947fb3
# 1.0.0 has its metadata in its image.
tar -xzOf "$SCRATCH/types/1.0.0/time/rootfs.tgz" ./opt/resource/resource_metadata.json \
  > "$SCRATCH/types/1.0.0/time/resource_metadata.json"

# This release again, with other keys and with defaults.
make_servers rotated 5320
echo '{"roughtime_fallback": "host"}' > "$SCRATCH/overlays/rotated/etc/roughtime/defaults.json"
make_type rebuilt/time "$SCRATCH/current.layer" "$SCRATCH/overlays/rotated"

with_cluster node_modules/.bin/vitest run --project 'concourse*' --reporter verbose "$@"
