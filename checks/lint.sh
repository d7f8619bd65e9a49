#!/usr/bin/env bash
# Style, types and compiler warnings, for every language in the project.
set -euo pipefail
cd "$(dirname "$0")/.."

ruff check .
ruff format --check .
mypy

c_folders=(csrc examples checks)
find "${c_folders[@]}" -name '*.[ch]' -print0 | xargs -0 clang-format --dry-run --Werror
find csrc examples -name '*.c' -print0 |
    xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" "${CC:-cc}" @checks/c_flags.txt -c -o /dev/null

shellcheck .ci/* checks/*.sh
check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
zizmor --offline --quiet .github
