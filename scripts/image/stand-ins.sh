# Makes stand-ins for the two base images, for a machine that reaches Debian's and npm's packages
# but no image registry. Sourced after engine.sh; needs root, buildah and debootstrap.

read -r node_major suite < <(sed -nE 's/^ARG NODE_IMAGE=node:([0-9]+)-([a-z]+)-slim$/\1 \2/p' Dockerfile)
base_image=localhost/stand-in-debian:$suite
node_image=localhost/stand-in-node:$node_major-$suite

make_base_image() {
  local container root
  container=$(buildah from scratch)
  root=$(buildah mount "$container")
  debootstrap --variant=minbase "$suite" "$root" > /dev/null
  rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/*
  buildah commit --quiet --rm "$container" "$base_image"
}

# package, folder
unpack() {
  local scratch
  scratch=$(mktemp -d)
  mkdir -p "$2"
  tar -xzf "$scratch/$(npm pack --silent --pack-destination "$scratch" "$1")" --strip-components 1 -C "$2"
  rm -r "$scratch"
}

make_node_image() {
  local container root
  container=$(buildah from --pull-never "$base_image")
  root=$(buildah mount "$container")
  buildah run "$container" -- sh -c 'apt-get update -qq && apt-get install -qq -y libatomic1' > /dev/null
  unpack "node-linux-$(node -p process.arch)@$node_major" "$root/usr/local"
  unpack npm@11 "$root/usr/local/lib/node_modules/npm"
  ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  # npm must reach the registry as this machine does. None of this passes into the final image.
  install -D /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/host.crt"
  buildah config --env NODE_EXTRA_CA_CERTS=/etc/ssl/host.crt --env "npm_config_registry=$(npm config get registry)" "$container"
  buildah commit --quiet --rm "$container" "$node_image"
}

buildah inspect --type image "$base_image" > /dev/null 2>&1 || make_base_image
buildah inspect --type image "$node_image" > /dev/null 2>&1 || make_node_image
