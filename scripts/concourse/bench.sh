#!/usr/bin/env bash
# Measures how punctual timers are on a throwaway cluster. An argument gives the number of two-minute slots.
set -euo pipefail
cd "$(dirname "$0")/../.."
[[ ${1:-10} =~ ^[1-9][0-9]*$ ]] || { echo "error: give the number of slots, such as 10." >&2; exit 2; }
source scripts/concourse/cluster.sh
with_cluster node --import tsx scripts/concourse/bench.ts "${1:-10}"
