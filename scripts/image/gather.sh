#!/usr/bin/env bash
# Runs in the build, on Debian. Copies what the image needs of that system into the folder that it is given.
set -euo pipefail
root=$1
programs=(/usr/local/bin/node /bin/bash /bin/busybox)

# Each path keeps its place, and a link becomes the file that it leads to.
copy() {
  for path; do
    mkdir -p "$root${path%/*}"
    cp --dereference --preserve=mode "$path" "$root$path"
  done
}

# Debian records a file under /lib or /usr/lib by release, so only its name is matched.
find_package() {
  dpkg-query --search "*/$(basename "$(realpath "$1")")" | sed -nE 's/^([^ :]+)[^ ]*: .*/\1/p'
}

mkdir -p "$root"/{dev,proc,run,sys,var/lib/dpkg}
mkdir -m 700 "$root/root"
mkdir -m 1777 "$root/tmp" "$root/var/tmp"
for link in /bin /sbin /lib /lib64; do
  if [ -L "$link" ]; then
    mkdir -p "$root$(realpath "$link")"
    cp --archive "$link" "$root"
  fi
done

linked=$(ldd "${programs[@]}" | grep -oP '/\S+(?= \(0x)' | sort -u)
mapfile -t libraries <<< "$linked"
copy "${programs[@]}" "${libraries[@]}" /etc/{passwd,group,nsswitch.conf,debian_version,os-release} /usr/lib/os-release
cp --archive --parents /usr/share/{zoneinfo,common-licenses} /etc/localtime "$root"
# To drop a base's own server list would be to trust the built-in one without a word.
if [ -d /etc/roughtime ]; then cp --recursive --dereference --parents /etc/roughtime "$root"; fi

for tool in $(busybox --list | grep -vE '^(busybox|dpkg.*|rpm.*)$'); do ln -s busybox "$root/bin/$tool"; done
ln -s /opt/resource/roughtime-resource "$root/usr/local/bin"

# Scanners read these records, and the licences must travel with the code.
owners=$({
  printf '%s\n' base-files bash busybox tzdata
  apt-cache pkgnames tzdata-legacy
  for library in "${libraries[@]}"; do find_package "$library"; done
} | sort -u)
mapfile -t packages <<< "$owners"
dpkg-query --status "${packages[@]}" > "$root/var/lib/dpkg/status"
for package in "${packages[@]}"; do copy "/usr/share/doc/$package/copyright"; done
