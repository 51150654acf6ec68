#!/usr/bin/env bash
# Measures how punctual timers are on a throwaway cluster. The arguments name parts, and the number of slots in each.
set -euo pipefail
cd "$(dirname "$0")/../.."
for argument; do
  [[ $argument =~ ^(punctual|min-age|backlog|[1-9][0-9]*)$ ]] && continue
  echo "error: $argument is neither a part (punctual, min-age or backlog) nor a number of slots, such as 40." >&2
  exit 2
done
source scripts/concourse/cluster.sh
with_cluster node --import tsx scripts/concourse/bench.ts "$@"
