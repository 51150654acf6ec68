# shellcheck shell=bash
# A cgroup of the cluster's own in each hierarchy. Sourced by bash, with $SCRATCH set.
# runc puts a container's cgroup beside or under the worker's, where it would outlive the cluster's namespaces.

# Each is where runc would have gone, so that the machine's limits still hold. They are listed in $SCRATCH/cgroups.
make_cgroups() {
  local controllers path mount own
  while IFS=: read -r _ controllers path; do
    if [ -n "$controllers" ]; then
      mount=$(findmnt --noheadings --first-only --output TARGET --types cgroup --options "$controllers") || continue
    else
      mount=$(findmnt --noheadings --first-only --output TARGET --types cgroup2 --mountpoint /sys/fs/cgroup) || continue
      # In version 2, a cgroup that holds processes cannot have limited children.
      path=$(dirname "$path")
    fi
    own=$mount${path%/}/concourse-${SCRATCH##*.}
    echo "$own" >> "$SCRATCH/cgroups"
    make_cgroup "$own"
    make_cgroup "$own/worker"
    # The tests are about time, so the machine's other work yields to the worker, and the worker to its containers.
    if [ -e "$own/cpu.shares" ]; then
      make_cgroup "$own/worker/garden"
      echo 20480 | tee "$own/cpu.shares" > "$own/worker/garden/cpu.shares"
    fi
    if [ -e "$own/cpu.weight" ]; then echo 2000 > "$own/cpu.weight"; fi
  done < /proc/self/cgroup
}

# In version 1, a cpuset takes no process until it has been given processors and memory.
make_cgroup() {
  local file
  mkdir "$1"
  for file in cpuset.cpus cpuset.mems; do
    if [ -e "$1/tasks" ] && [ -e "$1/$file" ]; then cat "$1/../$file" > "$1/$file"; fi
  done
}

# Moves this shell, and so all that it starts.
join_cgroups() {
  local own
  while read -r own; do echo 0 > "$own/worker/cgroup.procs"; done < "$SCRATCH/cgroups"
}

remove_cgroups() {
  local own
  [ -e "$SCRATCH/cgroups" ] || return 0
  while read -r own; do find "$own" -depth -type d -exec rmdir {} +; done < "$SCRATCH/cgroups"
}
