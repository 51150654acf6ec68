# shellcheck shell=bash disable=SC2034 # It is sourced, and shares its variables.
# One interface to Docker and buildah. Sourced by bash, in the project's root.
# Docker comes first, unless the caller has set `only_buildah`.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/roughtime-resource
native=$(node -p 'process.arch.replace("x64", "amd64")')
# Docker's legacy builder and older releases of buildah do not set this by themselves.
build_platform=(--build-arg "BUILDPLATFORM=linux/$native")

if [ -z "${only_buildah:-}" ] && docker info > /dev/null 2>&1; then
  engine=docker

  build_image() { docker build "${build_platform[@]}" "$@" .; }

  has_image() { docker image inspect "$1" > /dev/null 2>&1; }

  # image, folder; writes the image's flat file system to stdout, with the folder's files laid over it
  export_image() {
    local container
    container=$(docker create "$1" true)
    docker cp "$2/." "$container:/" >&2
    docker export "$container"
    docker rm "$container" > /dev/null
  }

  # archive, then a command; runs it in the unpacked archive, with our stdin
  run_in_archive() {
    docker import "$1" roughtime-resource:imported > /dev/null
    docker run --rm --interactive roughtime-resource:imported "${@:2}"
  }

  # The engine's store is the user's, so nothing is pruned.
  tidy_images() { :; }
elif command -v buildah > /dev/null; then
  engine=buildah

  # These settings need neither a daemon nor overlay mounts.
  export BUILDAH_ISOLATION=chroot
  buildah() { command buildah --storage-driver vfs --root "$cache/buildah" --runroot "$cache/buildah-run" "$@"; }

  # A stage with no steps leaves its container behind, which would pin the image. The store is ours alone.
  build_image() { buildah build "${build_platform[@]}" "$@" . && buildah rm --all > /dev/null; }

  has_image() { buildah inspect --type image "$1" > /dev/null 2>&1; }

  export_image() {
    local container
    container=$(buildah from --pull-never "$1")
    buildah copy --quiet "$container" "$2" / >&2
    tar --numeric-owner -C "$(buildah mount "$container")" -c .
    buildah rm "$container" > /dev/null
  }

  run_in_archive() {
    local container status=0
    container=$(buildah from scratch)
    buildah add --quiet "$container" "$1" / > /dev/null
    buildah run "$container" -- "${@:2}" || status=$?
    buildah rm "$container" > /dev/null
    return "$status"
  }

  tidy_images() { buildah rm --all > /dev/null && buildah rmi --prune > /dev/null; }
else
  echo "error: no Docker engine answers, and buildah is missing. Start Docker, or install buildah and run as root." >&2
  exit 1
fi

# image, folder of files to lay over it, destination; writes the two files that a worker needs
write_rootfs() {
  mkdir -p "$3"
  export_image "$1" "$2" | gzip > "$3/rootfs.tgz.partial"
  mv "$3/rootfs.tgz.partial" "$3/rootfs.tgz"
  node scripts/image/metadata.js "$3/rootfs.tgz" > "$3/resource_metadata.json"
}
