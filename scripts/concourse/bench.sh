#!/usr/bin/env bash
# Measures how punctual timers are on a throwaway cluster. The arguments name parts, and the number of slots in each.
set -euo pipefail
cd "$(dirname "$0")/../.."
parts=()
slots=()
for argument; do
  if [[ $argument =~ ^(punctual|min-age|backlog)$ ]]; then
    parts+=("$argument")
  elif [[ $argument =~ ^[1-9][0-9]*$ ]]; then
    slots=("$argument")
  else
    echo "error: $argument is neither a part (punctual, min-age or backlog) nor a number of slots, such as 40." >&2
    exit 2
  fi
done
[ "${#parts[@]}" -gt 0 ] || parts=(punctual min-age backlog)

if [ "${#parts[@]}" = 1 ]; then
  source scripts/concourse/cluster.sh
  with_cluster node --import tsx scripts/concourse/bench.ts "${parts[0]}" "${slots[@]}"
  exit
fi
# Each part has a cluster to itself. Side by side on a small machine, the parts would measure each other's load.
status=0
for part in "${parts[@]}"; do
  scripts/concourse/bench.sh "$part" "${slots[@]}" || status=$?
done
exit "$status"
