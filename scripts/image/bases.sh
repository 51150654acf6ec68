# shellcheck shell=bash disable=SC2034,SC2154 # It is sourced, and shares its variables.
# Picks the base images for tests, and sets `bases` to the build's arguments for them. Sourced after engine.sh.
# Docker pulls the real ones. For buildah it makes stand-ins, so that a machine needs only Debian's and npm's
# packages and no image registry. That takes root and debootstrap.

read -r node_major suite < <(sed -nE 's/^ARG NODE_IMAGE=node:([0-9]+)-([a-z]+)-slim$/\1 \2/p' Dockerfile)

# architecture, folder, then a command; runs it with that folder as the root
run_in_root() {
  if [ "$1" = "$native" ]; then chroot "${@:2}"; else scripts/image/emulate.sh chroot "${@:2}"; fi
}

# architecture, name
make_base_image() {
  local container root
  container=$(buildah from scratch)
  root=$(buildah mount "$container")
  debootstrap --foreign --arch "$1" --variant=minbase "$suite" "$root" > /dev/null
  # Told that it is in a container, debootstrap does not try to make a device, which a user namespace forbids.
  run_in_root "$1" "$root" env container=lxc /debootstrap/debootstrap --second-stage > /dev/null
  rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/*
  buildah config --arch "$1" "$container"
  buildah commit --quiet --rm "$container" "$2"
}

# package, folder
unpack() {
  local scratch
  scratch=$(mktemp -d)
  mkdir -p "$2"
  tar -xzf "$scratch/$(npm pack --silent --pack-destination "$scratch" "$1")" --strip-components 1 -C "$2"
  rm -r "$scratch"
}

# architecture, name, the name of its base
make_node_image() {
  local container root
  container=$(buildah from --pull-never "$3")
  root=$(buildah mount "$container")
  run_in_root "$1" "$root" sh -c 'apt-get update -qq && apt-get install -qq -y libatomic1' > /dev/null
  # A repack of Node's own binary, which the real base holds and the size limit is about. Debian's and conda-forge's
  # builds are split into shared libraries, so they cannot stand in for it.
  unpack "node-linux-${1/amd64/x64}@$node_major" "$root/usr/local"
  unpack npm@11 "$root/usr/local/lib/node_modules/npm"
  ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  # npm must reach the registry as this machine does. None of this passes into the final image.
  install -D /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/host.crt"
  buildah config --env NODE_EXTRA_CA_CERTS=/etc/ssl/host.crt --env "npm_config_registry=$(npm config get registry)" "$container"
  buildah commit --quiet --rm "$container" "$2"
}

# architecture; sets base_image and node_image to its stand-ins, and makes them if they are missing
use_stand_ins() {
  local tag=$suite
  [ "$1" = "$native" ] || tag+=-$1
  base_image=localhost/stand-in-debian:$tag
  node_image=localhost/stand-in-node:$node_major-$tag
  has_image "$base_image" || make_base_image "$1" "$base_image"
  has_image "$node_image" || make_node_image "$1" "$node_image" "$base_image"
}

if [ "$engine" = buildah ]; then
  use_stand_ins "$native"
  bases=(--pull-never --build-arg "BASE_IMAGE=$base_image" --build-arg "NODE_IMAGE=$node_image")
else
  base_image=debian:$suite-slim
  node_image=node:$node_major-$suite-slim
  bases=(--build-arg "BASE_IMAGE=$base_image" --build-arg "NODE_IMAGE=$node_image")
fi
