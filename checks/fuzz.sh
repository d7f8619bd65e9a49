#!/usr/bin/env bash
# Runs every fuzzer for some seconds: checks/fuzz.sh SECONDS. FUZZ_SEED is the first case.
set -euo pipefail
cd "$(dirname "$0")/.."

# New cases on every run, unless a seed is given.
seed=${FUZZ_SEED:-$(date +%s)000}
status=0
for fuzzer in fuzz/*.py; do
    [ "$fuzzer" = fuzz/harness.py ] && continue
    echo "python $fuzzer $1 $seed"
    python "$fuzzer" "$1" "$seed" || status=1
done
exit "$status"
