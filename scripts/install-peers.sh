#!/usr/bin/env bash
# Installs the independent implementations that test/interop runs, and prints the folder of their commands.
# With the argument `release`, it installs only an optimised roughenough server, for the benchmark.
# With `holidays`, it installs only that Python package, in a folder of its own.
# With `calendars`, it does so for recurring-ical-events, and puts the calendars of its tests in that folder.
set -euo pipefail

roughly=0.3.0
roughenough=2.2.0
holidays=0.111
recurring=3.10.3
cache=${XDG_CACHE_HOME:-$HOME/.cache}/roughtime-resource
peers=$cache/roughly-$roughly-roughenough-$roughenough

if [ "${1:-}" = release ]; then
  if [ ! -x "$peers/release/bin/roughenough_server" ]; then
    cargo install --quiet --root "$peers/release" "roughenough-server@$roughenough" >&2
  fi
  echo "$peers/release/bin"
  exit
fi

find_python() {
  for python in python3 python3.{14,13,12} "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2> /dev/null; then
      echo "$python"
      return
    fi
  done
  echo "error: the peers need Python 3.12 or later, and none was found. Install it." >&2
  return 1
}

if [ "${1:-}" = holidays ]; then
  venv=$cache/holidays-$holidays
  if ! "$venv/bin/python" -c 'import holidays' 2> /dev/null; then
    python=$(find_python)
    "$python" -m venv "$venv"
    "$venv/bin/pip" install --quiet "holidays==$holidays" >&2
  fi
  echo "$venv/bin"
  exit
fi

if [ "${1:-}" = calendars ]; then
  venv=$cache/recurring-ical-events-$recurring
  if [ ! -d "$venv/calendars" ]; then
    python=$(find_python)
    package=recurring-ical-events==$recurring
    "$python" -m venv "$venv"
    "$venv/bin/pip" install --quiet "$package" >&2
    "$venv/bin/pip" download --quiet --no-deps --no-binary recurring-ical-events --dest "$venv" "$package" >&2
    tar -xzf "$venv/recurring_ical_events-$recurring.tar.gz" -C "$venv"
    mv "$venv/recurring_ical_events-$recurring/recurring_ical_events/test/calendars" "$venv"
  fi
  echo "$venv"
  exit
fi

if [ ! -x "$peers/bin/roughly" ]; then
  python=$(find_python)
  "$python" -m venv "$peers"
  "$peers/bin/pip" install --quiet "roughly[cli]==$roughly" >&2
fi
if [ ! -x "$peers/bin/roughenough_server" ] || [ ! -x "$peers/bin/roughenough_client" ]; then
  # A debug build takes a fraction of the time, and one target folder lets the two share their dependencies.
  cargo install --quiet --debug --root "$peers" --target-dir "$peers/target" \
    "roughenough-server@$roughenough" "roughenough-client@$roughenough" >&2
  rm -r "$peers/target"
fi
echo "$peers/bin"
