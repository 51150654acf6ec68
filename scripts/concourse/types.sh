# shellcheck shell=bash disable=SC2153 # cluster.sh sets SCRATCH.
# The resource types of the cluster's worker. Sourced by bash, in the project's root, with $SCRATCH set.
# An image takes minutes to build, so its files are kept as a layer, and a type is a stack of layers.
source scripts/image/engine.sh
layers=$cache/layers

# folder, then options of tar; writes a layer to stdout. That is a gzipped tar without the two blocks that end one,
# so that layers can be joined with cat.
pack_layer() { tar --numeric-owner --blocking-factor 1 -C "$1" "${@:2}" -c . | head -c -1024 | gzip; }

# name, then a command that fills the folder it is given; makes $layers/NAME from that folder, unless it is kept already
keep_layer() {
  [ ! -e "$layers/$1" ] || return 0
  mkdir -p "$layers"
  (
    # A build tidies the engine's store, which would break another build.
    flock 8
    [ ! -e "$layers/$1" ] || exit 0
    echo "Building the image of $1"
    mkdir "$SCRATCH/$1"
    "${@:2}" "$SCRATCH/$1"
    pack_layer "$SCRATCH/$1" > "$layers/$1.partial"
    mv "$layers/$1.partial" "$layers/$1"
  ) 8> "$layers/lock"
}

# the folder of a Dockerfile, destination
unpack_image() {
  source scripts/image/bases.sh
  (cd "$1" && build_image --quiet --tag roughtime-resource:cluster "${bases[@]}")
  export_image roughtime-resource:cluster "$2" | tar -x -C "$2"
  tidy_images
}

# destination; the image without the resource, which changes far more often
unpack_system() {
  unpack_image . "$1"
  rm -r "$1/opt/resource"
}

# commit, destination
unpack_release() {
  git cat-file -e "$1" || refuse "this clone lacks the commit $1 of an earlier release. Run: git fetch --unshallow"
  mkdir "$2.source"
  git archive "$1" | tar -x -C "$2.source"
  unpack_image "$2.source" "$2"
}

# SET/TYPE, a layer, then folders to lay over it; makes $SCRATCH/types/SET/TYPE
make_type() {
  local type=$SCRATCH/types/$1 folder
  mkdir -p "$type"
  {
    cat "$2"
    for folder in "${@:3}"; do pack_layer "$folder"; done
    head -c 1024 /dev/zero | gzip
  } > "$type/rootfs.tgz"
  node scripts/image/metadata.js "$type/rootfs.tgz" \
    | sed "s/\"type\":\"time\"/\"type\":\"${1##*/}\"/" > "$type/resource_metadata.json"
}

# Makes $SCRATCH/current.layer: the image, with the resource as it is built in this folder.
make_current_layer() {
  local system
  system=system-$(cat Dockerfile scripts/image/gather.sh | sha256sum | cut -c 1-12)
  keep_layer "$system" unpack_system
  mkdir -p "$SCRATCH/resource/opt"
  cp -r assets "$SCRATCH/resource/opt/resource"
  { cat "$layers/$system" && pack_layer "$SCRATCH/resource" --exclude servers.json; } > "$SCRATCH/current.layer"
}
