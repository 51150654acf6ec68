#!/usr/bin/env bash
# Builds the image through its tests stage, then runs the same tests in what rootfs.tgz unpacks to.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/image/engine.sh

scratch=$(mktemp -d)
trap 'rm -r "$scratch"; [ "$engine" = docker ] || buildah rmi --prune > /dev/null' EXIT
if [ "$engine" = buildah ]; then
  source scripts/image/stand-ins.sh
  set -- --pull-never --build-arg "BASE_IMAGE=$base_image" --build-arg "NODE_IMAGE=$node_image" "$@"
fi

build_image --target tests --tag roughtime-resource:tests "$@"
ROOTFS_DIR=$scratch scripts/image/rootfs.sh "$@"
run_in_archive "$scratch/rootfs.tgz" /bin/sh -s < test/image/steps.sh
echo "The image passed, built with $engine."
