#!/usr/bin/env bash
set -euo pipefail
USAGE='Usage: npm run rootfs -- [--servers FILE] [--defaults FILE] [ARGUMENT...]
Builds the image, and writes rootfs.tgz and resource_metadata.json for the workers, in rootfs/ or in ROOTFS_DIR.
  --servers FILE    becomes /etc/roughtime/servers.json
  --defaults FILE   becomes /etc/roughtime/defaults.json
Other arguments go to the build, as in: --platform linux/arm64'

# npm takes the flags before "--" for its own. The archive would then look sound, and lack what they asked for.
for flag in servers defaults platform build-arg; do
  if printenv "npm_config_${flag/-/_}" > /dev/null; then
    echo "error: npm kept --$flag for itself. Put -- before it: npm run rootfs -- --$flag ..." >&2
    exit 1
  fi
done

# npm runs a script in the project's root, and keeps the user's folder in INIT_CWD.
origin=${INIT_CWD:-$PWD}
cd "$(dirname "$0")/../.."
root=$PWD
folder=${ROOTFS_DIR:-rootfs}

settings=()
build=(--tag roughtime-resource:rootfs)
while [ $# -gt 0 ]; do
  case $1 in
    # The engine would print its own help and succeed, and an earlier image would be exported.
    --help | -h) echo "$USAGE"; exit ;;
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
