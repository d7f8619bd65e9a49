#!/usr/bin/env bash
# Builds the sdist, then a wheel from it, and runs the demo as a new user would (Linux).
#   checks/wheel.sh              the bare wheel, on this Python
#   checks/wheel.sh PYTHON...    the bare wheel and a git URL of HEAD, on each of these
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH

new_environment() {
    "$1" -m venv --clear "$scratch/venv"
}

install_and_run_demo() {
    "$scratch/venv/bin/pip" install --quiet --no-compile "$1"
    (
        cd "$(mktemp -d -p "$scratch")"
        "$scratch/venv/bin/famcore" demo >/dev/null
        python -c 'import json; assert json.load(open("famcore-demo/summary.json"))["falls"] == 1'
    )
    echo "$("$scratch/venv/bin/python" --version): the demo runs from $1"
}

check_wheel() {
    rm -rf "$scratch/built" "$scratch/repaired"
    new_environment "$1"
    "$scratch/venv/bin/pip" wheel --quiet --no-deps --no-cache-dir -w "$scratch/built" "$sdist"
    auditwheel repair -w "$scratch/repaired" "$scratch"/built/*.whl
    twine check --strict "$sdist" "$scratch"/repaired/*.whl
    python checks/wheel_contents.py "$scratch"/repaired/*.whl
    install_and_run_demo "$scratch"/repaired/*.whl
}

# A stale list of sources would put files in the sdist that MANIFEST.in has left out.
rm -f src/famcore.egg-info/SOURCES.txt
python -m build --quiet --sdist --outdir "$scratch/sdist"
sdist=$(echo "$scratch"/sdist/*.tar.gz)

[ $# = 0 ] && check_wheel python
for interpreter in "$@"; do
    check_wheel "$interpreter"
    new_environment "$interpreter"
    install_and_run_demo "git+file://$checkout"
done
