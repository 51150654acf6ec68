#!/usr/bin/env bash
# Builds the image, and writes rootfs/rootfs.tgz and rootfs/resource_metadata.json for Concourse's workers.
# Its arguments go to the build, as in: --platform linux/arm64
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/image/engine.sh

build_image --tag roughtime-resource:rootfs "$@"
mkdir -p rootfs
export_image roughtime-resource:rootfs | gzip > rootfs/rootfs.tgz
cp assets/resource_metadata.json rootfs/
ls -l rootfs/*
