#!/usr/bin/env bash
# Builds the image, and writes rootfs.tgz and resource_metadata.json for Concourse's workers.
# They go in rootfs/, or in $ROOTFS_DIR. The arguments go to the build, as in: --platform linux/arm64
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/image/engine.sh
folder=${ROOTFS_DIR:-rootfs}

build_image --tag roughtime-resource:rootfs "$@"
mkdir -p "$folder"
export_image roughtime-resource:rootfs | gzip > "$folder/rootfs.tgz.partial"
mv "$folder/rootfs.tgz.partial" "$folder/rootfs.tgz"
cp assets/resource_metadata.json "$folder"
ls -l "$folder"/*
