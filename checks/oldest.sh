#!/usr/bin/env bash
# Builds and tests with the oldest version of each dependency that pyproject.toml allows.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
unset PYTHONPATH

python -m venv --clear build/oldest
python=build/oldest/bin/python
python - >build/oldest/pins.txt <<'END'
import tomllib

with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project = settings["project"]
lists = [settings["build-system"]["requires"], project["dependencies"]]
lists += project["optional-dependencies"].values()
pins = {each.replace(">=", "==") for listed in lists for each in listed if ">=" in each}
print(*sorted(pins), sep="\n")
END

$python -m pip install --quiet 'pip>=25.1'
$python -m pip install --quiet --no-compile -r build/oldest/pins.txt --group test
rm -rf build/cython build/lib.* build/temp.*
$python -m pip install --quiet --no-build-isolation --no-deps .
$python -m pytest -n auto "$@"
