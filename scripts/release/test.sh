#!/usr/bin/env bash
# Runs real releases, with a BuildKit daemon and a registry of the test's own. The arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."

refuse() { echo "error: $*" >&2; exit 1; }

if ! command -v buildkitd > /dev/null || ! command -v buildctl > /dev/null; then
  echo "Skipped the release suite, because BuildKit's buildkitd and buildctl are not on the PATH."
  exit
fi
[ "$(id -u) $(uname -m)" = "0 x86_64" ] || refuse "the release suite runs as root, on amd64."
for needed in buildah debootstrap docker-registry qemu-aarch64-static runc; do
  command -v "$needed" > /dev/null \
    || refuse "$needed is missing. Run: apt-get install buildah debootstrap docker-registry qemu-user-static runc"
done
scripts/image/emulate.sh true || refuse "QEMU cannot be registered in a user namespace. That needs Linux 6.7 or later."

only_buildah=yes
source scripts/image/engine.sh
source scripts/image/bases.sh
SCRATCH=$(mktemp -d)
export SCRATCH
trap 'rm -rf "$SCRATCH"' EXIT
for arch in amd64 arm64; do
  use_stand_ins "$arch"
  buildah push --quiet --disable-compression "$base_image" "oci:$SCRATCH/debian-$arch"
  buildah push --quiet --disable-compression "$node_image" "oci:$SCRATCH/node-$arch"
done

node scripts/setup.js
scripts/image/emulate.sh node_modules/.bin/vitest run --project release --reporter verbose "$@"
