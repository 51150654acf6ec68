#!/usr/bin/env bash
# Runs test/concourse on a throwaway cluster. The arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/concourse/cluster.sh

# What the upgrade starts from: 1.0.0, built by its own Dockerfile, once.
RELEASED=9387883bc844bc2bd18dedae97bfeae14df4bacf
if ! has_image roughtime-resource:released; then
  echo "Building the image of 1.0.0"
  git cat-file -e "$RELEASED" || refuse "this clone lacks the commit of 1.0.0. Run: git fetch --unshallow"
  mkdir "$scratch/released"
  git archive "$RELEASED" | tar -x -C "$scratch/released"
  (cd "$scratch/released" && build_image --quiet --tag roughtime-resource:released "${bases[@]}")
fi
write_rootfs roughtime-resource:released "$scratch/overlays/first" "$scratch/types/released/time"
tar -xzOf "$scratch/types/released/time/rootfs.tgz" --wildcards '*opt/resource/resource_metadata.json' \
  > "$scratch/types/released/time/resource_metadata.json"

# The same release again, with other keys and with defaults.
make_servers rotated 5320
echo '{"roughtime_fallback": "host"}' > "$scratch/overlays/rotated/etc/roughtime/defaults.json"
write_rootfs roughtime-resource:cluster "$scratch/overlays/rotated" "$scratch/types/rebuilt/time"

# A type that stands in for registry-image, and always gives our image: for tasks, and for a custom type.
registry=$scratch/overlays/registry
mkdir -p "$registry/opt/resource"
cp test/concourse/registry/* "$registry/opt/resource"
cp "$scratch/types/current/time/rootfs.tgz" "$registry/image.tgz"
write_rootfs roughtime-resource:cluster "$registry" "$scratch/types/current/registry"
sed -i 's/"type":"time"/"type":"registry"/' "$scratch/types/current/registry/resource_metadata.json"

with_cluster node_modules/.bin/vitest run --project 'concourse*' --reporter verbose "$@"
