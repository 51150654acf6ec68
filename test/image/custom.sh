#!/bin/sh
# Runs in an archive that was made from marked bases, with a list of one dead server and defaults that allow the fallback.
set -eu
fail() { echo "FAILED: $*" >&2; exit 1; }

[ -s /etc/roughtime/from-base.json ] || fail "BASE_IMAGE was not used, or lost its /etc/roughtime"
[ -s /usr/share/doc/node/LICENSE.from-node ] || fail "NODE_IMAGE was not used"
echo "ok: the build arguments"

modes=$(cd /etc/roughtime && stat -c '%u %a' .. . servers.json defaults.json | xargs)
[ "$modes" = "0 755 0 755 0 644 0 644" ] || fail "the settings have the owners and modes $modes"

log=$(echo '{}' | /opt/resource/out /tmp 2>&1) || fail "the defaults were not used: $log"
echo "$log" | grep -q nobody || fail "the list was not used: $log"
if echo '{"source": {"roughtime_fallback": "fail"}}' | /opt/resource/out /tmp 2> /dev/null; then
  fail "the defaults won over the source"
fi
echo "ok: the server list and the defaults"
