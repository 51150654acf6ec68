#!/usr/bin/env bash
# Builds the image, and writes rootfs.tgz and resource_metadata.json for Concourse's workers, in rootfs/ or $ROOTFS_DIR.
#   --servers FILE    becomes /etc/roughtime/servers.json
#   --defaults FILE   becomes /etc/roughtime/defaults.json
# Other arguments go to the build, as in: --platform linux/arm64
set -euo pipefail
# npm runs a script in the project's root, and keeps the user's folder in INIT_CWD.
origin=${INIT_CWD:-$PWD}
cd "$(dirname "$0")/../.."
root=$PWD
folder=${ROOTFS_DIR:-rootfs}

settings=()
build=(--tag roughtime-resource:rootfs)
while [ $# -gt 0 ]; do
  case $1 in
    --servers=* | --defaults=*) settings+=("$1") ;;
    --servers | --defaults) settings+=("${@:1:2}"); [ $# -eq 1 ] || shift ;;
    *) build+=("$1") ;;
  esac
  shift
done

overlay=$(mktemp -d)
trap 'rm -r "$overlay"' EXIT
chmod 755 "$overlay"
if [ "${#settings[@]}" -gt 0 ]; then
  node scripts/setup.js
  (cd "$origin" && "$root/node_modules/.bin/tsx" "$root/scripts/image/settings.ts" "$overlay" "${settings[@]}")
fi

source scripts/image/engine.sh
build_image "${build[@]}"
write_rootfs roughtime-resource:rootfs "$overlay" "$folder"
ls -l "$folder"/*
