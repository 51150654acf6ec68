#!/bin/sh
# Runs inside the image, and checks what it holds.
set -eu
fail() { echo "FAILED: $*" >&2; exit 1; }

for unwanted in npm npx corepack yarn apt apt-get dpkg dpkg-deb rpm; do
  if command -v "$unwanted" > /dev/null; then fail "the image holds $unwanted"; fi
done
[ -z "$(find /opt /usr -name node_modules -o -name '*.ts')" ] || fail "the image holds sources"
echo "ok: no package manager, and no sources"

for tool in bash sh cat date grep ip less ls nc nslookup ps sed vi; do
  command -v "$tool" > /dev/null || fail "$tool is missing"
done
[ "$(bash -c 'id -un')" = root ] || fail "bash does not run, or root has no name"
[ "$(stat -c %a /tmp)" = 1777 ] || fail "/tmp is not open to all"
echo "ok: a shell and its tools"

grep -q '^ID=debian$' /etc/os-release || fail "scanners cannot tell the distribution"
recorded=$(awk '/^Package: / { name = $2 } /^Version: / { print name }' /var/lib/dpkg/status)
for package in bash busybox libc6 libgcc-s1 libstdc++6 libtinfo6 tzdata; do
  echo "$recorded" | grep -Fqx "$package" || fail "$package has no record"
done
if echo "$recorded" | grep -Ex 'apt|binutils|dpkg'; then fail "that package has a record, but is not here"; fi
grep -q '"purl": "pkg:npm/luxon@' /opt/resource/lib/bundled.cdx.json || fail "the bundled packages have no record"
[ "$(cat /usr/share/doc/node/VERSION)" = "$(node --version)" ] || fail "Node's version has no record"
echo "ok: the records of Node, of the bundled packages, and of $(echo "$recorded" | xargs)"

for licence in /opt/resource/LICENSE /opt/resource/lib/THIRD-PARTY-NOTICES.txt /usr/share/doc/node/LICENSE \
  /usr/share/common-licenses/GPL-2; do
  [ -s "$licence" ] || fail "$licence is missing"
done
for package in $recorded; do
  [ -s "/usr/share/doc/$package/copyright" ] || fail "the licence of $package is missing"
done
echo "ok: the licences"
