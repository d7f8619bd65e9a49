#!/usr/bin/env bash
# Runs tests under AddressSanitizer and UndefinedBehaviorSanitizer (Linux, GCC).
# Arguments go to pytest, in place of the usual choice of tests.
set -euo pipefail
cd "$(dirname "$0")/.."

# Python's own -fwrapv would hide signed overflow, which other users of csrc/ would meet.
FAMCORE_CFLAGS="-O0 -g1 -fno-wrapv \
    -fsanitize=address,undefined,float-cast-overflow,bounds-strict" \
    python setup.py --quiet build --build-base build/sanitized --build-lib build/sanitized/lib

# The C++ library comes first too, or the exceptions that PyArrow throws stop the sanitizer.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD PYTHONPATH=$PWD/build/sanitized/lib
# Python never frees all that it holds, so leaks have their own check.
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1:suppressions=$PWD/checks/ubsan.supp
# Small objects would otherwise lie in Python's own pools, with no guard between them.
export PYTHONMALLOC=malloc

python -c 'import famcore._core.tracker as m; assert "sanitized" in m.__file__, m.__file__'

if [ $# = 0 ]; then
    FUZZ_CASES=100 python fuzz/binary_files.py 60
    # These spend their time in pages, servers and PyArrow, and reach C only as the others do.
    set -- tests --ignore=tests/{live,report,batch,io/tables,trajectory/test_page.py,test_docs.py}
fi
# Capturing file descriptors would lose a sanitizer's report when it ends the process.
python -m pytest -n auto --capture=sys "$@"
