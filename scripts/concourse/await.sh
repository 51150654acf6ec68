# shellcheck shell=bash
# Sourced by bash, in the cluster.

# The name of a log, then a command; repeats the command until it succeeds, or fails with the end of that log.
await() {
  local deadline=$((SECONDS + 120))
  until "${@:2}" > /dev/null 2>&1; do
    if [ "$SECONDS" -ge "$deadline" ]; then
      echo "error: gave up waiting for the $1. Its log ends:" >&2
      tail -n 20 "$CLUSTER/logs/$1" >&2
      exit 1
    fi
    sleep 0.5
  done
}
