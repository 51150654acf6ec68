#!/usr/bin/env bash
# Builds the image through its tests stage, then runs the same tests in what rootfs.tgz unpacks to.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/image/engine.sh

options=()
if [ "$engine" = buildah ]; then
  source scripts/image/stand-ins.sh
  options=(--pull-never --build-arg "BASE_IMAGE=$base_image" --build-arg "NODE_IMAGE=$node_image")
  trap 'buildah rmi --prune > /dev/null' EXIT
fi

build_image --target tests --tag roughtime-resource:tests "${options[@]}"
scripts/image/rootfs.sh "${options[@]}"
run_in_archive rootfs/rootfs.tgz /bin/sh -s < test/image/steps.sh
echo "The image passed, built with $engine."
