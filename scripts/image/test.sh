#!/usr/bin/env bash
# Tests the image, what rootfs.tgz unpacks to, and each way to change them. The arguments go to the first two builds.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/image/engine.sh

MAX_BYTES=55000000
scratch=$(mktemp -d)
trap 'rm -r "$scratch"; tidy_images' EXIT
source scripts/image/bases.sh

fail() { echo "FAILED: $*" >&2; exit 1; }

# tag, then the build's other arguments, with a Dockerfile on stdin
build_in_scratch() { (mkdir -p "$scratch/context" && cd "$scratch/context" && cat > Dockerfile && build_image --tag "$@"); }

# folder
check_archive() {
  local bytes hash
  bytes=$(wc -c < "$1/rootfs.tgz")
  [ "$bytes" -le "$MAX_BYTES" ] || fail "rootfs.tgz has $bytes bytes, over the limit of $MAX_BYTES"
  hash=$(openssl dgst -sha256 -r "$1/rootfs.tgz" | cut -c 1-12)
  diff "$1/resource_metadata.json" - <<< \
    "{\"type\":\"time\",\"version\":\"$(node -p 'require("./package.json").version')-$hash\",\"privileged\":false,\"unique_version_history\":true}"
  echo "ok: rootfs.tgz has $bytes bytes and $(tar -tzf "$1/rootfs.tgz" | wc -l) entries, and the metadata holds its hash"
}

build_image --target tests --tag roughtime-resource:tests "${bases[@]}" "$@"
ROOTFS_DIR=$scratch/plain scripts/image/rootfs.sh "${bases[@]}" "$@"
check_archive "$scratch/plain"
for script in contents steps; do
  run_in_archive "$scratch/plain/rootfs.tgz" /bin/sh -s < "test/image/$script.sh"
done

echo "Arguments that must write no archive"
# pattern, then the arguments of npm run rootfs
expect_only_message() {
  local log
  log=$(ROOTFS_DIR=$scratch/none npm run --silent rootfs "${@:2}" "${bases[@]}" 2>&1) || true
  [ ! -e "$scratch/none" ] || fail "an archive was written for: ${*:2}"
  grep -e "$1" <<< "$log" || fail "expected $1 in: $log"
}
expect_only_message '^Usage: npm run rootfs' -- --help
# npm 12 refuses these by itself.
for flag in servers defaults platform build-arg; do expect_only_message "error.*--$flag" "--$flag=lost" --; done

echo "A Dockerfile that starts from ours"
mkdir "$scratch/context"
cp test/support/nobody.json "$scratch/context/servers.json"
build_in_scratch roughtime-resource:derived <<'DOCKERFILE'
FROM roughtime-resource:rootfs
COPY servers.json /etc/roughtime/
RUN chmod 444 /etc/roughtime/servers.json && test -s /etc/roughtime/servers.json \
 && roughtime-resource now --timeout 1s 2>&1 | grep nobody
DOCKERFILE

echo "A worker image, from the image with that server list"
types=usr/local/concourse/resource-types
build_in_scratch roughtime-resource:concourse <<DOCKERFILE
FROM scratch
COPY servers.json /$types/git/rootfs.tgz
COPY servers.json /$types/time/rootfs.tgz
COPY servers.json /$types/time/resource_metadata.json
DOCKERFILE
build_in_scratch roughtime-resource:worker --build-arg CONCOURSE_IMAGE=roughtime-resource:concourse \
  --build-arg RESOURCE_IMAGE=roughtime-resource:derived < examples/worker.Dockerfile
mkdir "$scratch/empty" "$scratch/worker"
export_image roughtime-resource:worker "$scratch/empty" | tar -x -C "$scratch/worker"
cmp test/support/nobody.json "$scratch/worker/$types/git/rootfs.tgz" || fail "the base's other types were lost"
check_archive "$scratch/worker/$types/time"
tar -xzOf "$scratch/worker/$types/time/rootfs.tgz" ./etc/roughtime/servers.json | cmp - test/support/nobody.json
for script in contents steps; do
  run_in_archive "$scratch/worker/$types/time/rootfs.tgz" /bin/sh -s < "test/image/$script.sh"
done

echo "Other bases, a server list and defaults"
build_in_scratch roughtime-resource:marked-base <<DOCKERFILE
FROM $base_image
COPY servers.json /etc/roughtime/from-base.json
DOCKERFILE
build_in_scratch roughtime-resource:marked-node <<DOCKERFILE
FROM $node_image
COPY servers.json /usr/local/LICENSE.from-node
DOCKERFILE
(umask 077 && echo '{"roughtime_timeout": "1s", "roughtime_fallback": "host"}' > "$scratch/defaults.json")
ROOTFS_DIR=$scratch/custom scripts/image/rootfs.sh --servers test/support/nobody.json \
  --build-arg BASE_IMAGE=roughtime-resource:marked-base --build-arg NODE_IMAGE=roughtime-resource:marked-node \
  --defaults="$scratch/defaults.json"
check_archive "$scratch/custom"
run_in_archive "$scratch/custom/rootfs.tgz" /bin/sh -s < test/image/custom.sh

echo "The image passed, built with $engine."
