#!/usr/bin/env bash
# Runs its arguments where arm64 programs run too, under QEMU. It needs root, and Linux 6.7 or later.
# The emulator is registered in a user namespace of our own, so the machine's own table is left alone.
# Every process that the command starts ends with it.
set -euo pipefail

if [ $$ = 1 ]; then
  # How an ELF program for arm64 starts. With F the kernel opens QEMU now, so a container needs no copy of it.
  magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
  mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'
  mount -t binfmt_misc binfmt_misc /proc/sys/fs/binfmt_misc
  echo ":arm64:M::$magic:$mask:$(command -v qemu-aarch64-static):PF" > /proc/sys/fs/binfmt_misc/register
  "$@"
  exit
fi

# apt needs more users than root. Only a process outside the namespace may map them.
setpriv --pdeathsig KILL unshare --user sleep infinity &
holder=$!
trap 'kill "$holder"' EXIT
while [ "/proc/$holder/ns/user" -ef /proc/self/ns/user ]; do sleep 0.05; done
for map in uid_map gid_map; do echo '0 0 65536' > "/proc/$holder/$map"; done

nsenter --user --target "$holder" setpriv --pdeathsig KILL unshare --mount --pid --mount-proc --kill-child "$0" "$@"
