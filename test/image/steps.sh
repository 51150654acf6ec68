#!/bin/sh
# Runs inside the image. Each step runs as Concourse runs a base type: in /, with the default PATH alone.
set -eu
cd /
work=$(mktemp -d)

as_concourse() { env -i PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$@"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
expect() { # what, file, pattern
  grep -Eq -- "$3" "$2" || fail "$1: expected $3 in: $(cat "$2")"
  echo "ok: $1"
}

# The system's list comes first, so that no step can fall back on the public servers.
mkdir -p /etc/roughtime
as_concourse roughtime-resource keygen "$work/key" > /dev/null
roughtime-resource serve --key "$work/key" --listen localhost:0 > /etc/roughtime/servers.json &
server=$!
trap 'kill "$server"' EXIT
# Under an emulator, Node takes many seconds to start.
for _ in $(seq 1200); do [ -s /etc/roughtime/servers.json ] || sleep 0.1; done
expect "serve prints its list" /etc/roughtime/servers.json '"address":"localhost:[0-9]+"'

echo '{"source": {"cron": "* * * * *", "location": "US/Pacific"}}' \
  | as_concourse /opt/resource/check > "$work/check" 2> "$work/log" || fail "check: $(cat "$work/log")"
expect "check emits a slot" "$work/check" '^\[\{"time":"[0-9T:-]+:00-0[78]:00"\}\]$'
if grep warning "$work/log"; then fail "check warned, as it does without the zone's file"; fi

mkdir "$work/build"
echo artifact > "$work/build/app"
echo '{"params": {"stamp": "a*"}}' | as_concourse /opt/resource/out "$work/build" > "$work/out"
expect "out stamps the file" "$work/out" "\"sha512\":\"$(sha512sum < "$work/build/app" | cut -d ' ' -f 1)\""

# What out prints holds the version, so it serves as a request.
as_concourse /opt/resource/in "$work/get" < "$work/out" > /dev/null
expect "in writes the timestamp" "$work/get/timestamp" '^[0-9-]{10} [0-9:.]+ \+0000 UTC$'
as_concourse roughtime-resource verify "$work/get/proof.json" --file "$work/build/app" > "$work/verify"
expect "verify accepts the proof" "$work/verify" '^proven +the version existed by'
