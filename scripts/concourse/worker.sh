#!/usr/bin/env bash
# Starts the cluster's worker with the resource types in $SCRATCH/types/$1, or restarts it as an operator would.
set -euo pipefail
source scripts/concourse/await.sh
source scripts/concourse/cgroups.sh
types=$SCRATCH/types/$1

has_ended() { ! kill -0 "$1"; }
if [ -f "$CLUSTER/worker.pid" ]; then
  kill "$(< "$CLUSTER/worker.pid")"
  await worker has_ended "$(< "$CLUSTER/worker.pid")"
fi

# The file that Concourse writes is for containerd 2. The opt plugin would write in /opt.
cat > "$CLUSTER/containerd.toml" <<'TOML'
version = 2
disabled_plugins = ["io.containerd.grpc.v1.cri", "io.containerd.internal.v1.opt"]
TOML

join_cgroups
# With no default route, the worker cannot guess its address, MTU or resolver. No resolver listens, and none is needed.
concourse worker --name worker --work-dir "$CLUSTER/worker" --resource-types "$types" \
  --tsa-public-key "$CLUSTER/web.key.pub" --tsa-worker-private-key "$CLUSTER/worker.key" \
  --healthcheck-bind-ip 127.0.0.1 --baggageclaim-driver overlay --runtime containerd \
  --containerd-config "$CLUSTER/containerd.toml" --containerd-init-bin "$CLUSTER/bin/init" \
  --containerd-cni-plugins-dir /usr/lib/cni --containerd-allow-host-access \
  --containerd-external-ip 10.99.0.1 --containerd-mtu 1500 --containerd-dns-server 10.99.0.1 \
  >> "$CLUSTER/logs/worker" 2>&1 &
echo $! > "$CLUSTER/worker.pid"

offers_types() { timeout 20 fly --target test workers --json | grep -F "\"$types/time/rootfs.tgz\""; }
await worker offers_types
