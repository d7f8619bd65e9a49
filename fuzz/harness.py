"""Runs a fuzzer's cases, each from its own seed, under caps on memory and time (POSIX only).

    from harness import mutate, run

    def case(random, folder):           # a random.Random, and an empty scratch folder
        parse(mutate(GOOD_BYTES, random))

    run(case)                           # python fuzz/NAME.py SECONDS [FIRST_SEED]

A case may raise famcore.InputError. Anything else, or passing a cap, is a fault.
`python fuzz/NAME.py 0 SEED` repeats one case. FUZZ_CASES in the environment caps their number.
"""

import faulthandler
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from typing import NoReturn

import famcore

_EDGE_BYTES = (b"\0", b"\xff", b"\x7f", b"\x80", b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f")


def mutate(data: bytes, random: Random, tokens: Sequence[bytes] = ()) -> bytes:
    """A damaged copy. `tokens` are words of the format, to be put in at random."""
    damaged = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 4, 16))):
        # Headers steer a parser, so half of the damage goes near the start.
        at = random.randint(0, random.choice((len(damaged), min(len(damaged), 256))))
        length = random.choice((1, 2, 4, 16, 256))
        word = random.choice(random.choice((tokens or _EDGE_BYTES, _EDGE_BYTES)))
        match random.randrange(7):
            case 0:
                damaged[at : at + 1] = bytes(b ^ 1 << random.randrange(8) for b in damaged[at:][:1])
            case 1:
                damaged[at : at + length] = random.randbytes(length)
            case 2:
                damaged[at : at + len(word)] = word
            case 3:
                damaged[at:at] = word
            case 4:
                del damaged[at : at + length]
            case 5:
                damaged[at:at] = damaged[at : at + length] * random.choice((1, 2, 100))
            case 6:
                del damaged[random.randint(at, len(damaged)) :]
    return bytes(damaged)


class CapPassed(BaseException):
    """Not an Exception, so that the code under test cannot swallow it."""


def _out_of_time(*_: object) -> NoReturn:
    raise CapPassed("the case passed its cap on processor time")


def _peak_memory_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def _try(case: Callable[[Random, Path], object], seed: int, case_s: float, memory_mb: int) -> str:
    peak_before_mb = _peak_memory_mb()
    # Native code that hangs never runs the signal's handler.
    faulthandler.dump_traceback_later(30 * case_s, exit=True)
    signal.setitimer(signal.ITIMER_PROF, case_s)
    try:
        with tempfile.TemporaryDirectory() as folder:
            case(Random(seed), Path(folder))
        outcome = "accepted"
    except famcore.InputError:
        outcome = "refused"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        faulthandler.cancel_dump_traceback_later()
    if _peak_memory_mb() > max(memory_mb, peak_before_mb):
        raise CapPassed(f"memory reached {_peak_memory_mb():.0f} MB")
    return outcome


def run(
    case: Callable[[Random, Path], object], *, case_s: float = 5.0, memory_mb: int = 600
) -> NoReturn:
    """Runs cases for the seconds given on the command line. Exits with 1 after any fault."""
    duration_s = float(sys.argv[1]) if len(sys.argv) > 1 else 10.0
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    faulthandler.enable()
    signal.signal(signal.SIGPROF, _out_of_time)
    # AddressSanitizer reserves terabytes. The hard cap is loose as thread stacks count towards it.
    if sys.platform == "linux" and "asan" not in os.environ.get("LD_PRELOAD", ""):
        resource.setrlimit(resource.RLIMIT_DATA, ((memory_mb + 3000) << 20,) * 2)
    warnings.simplefilter("ignore", famcore.DataWarning)
    warnings.simplefilter("error", RuntimeWarning)
    outcomes: Counter[str] = Counter()
    places = set()
    end_s = time.monotonic() + duration_s
    most_cases = int(os.environ.get("FUZZ_CASES") or sys.maxsize)
    while not outcomes or (time.monotonic() < end_s and outcomes.total() < most_cases):
        try:
            outcomes[_try(case, seed, case_s, memory_mb)] += 1
        except (Exception, CapPassed) as fault:
            outcomes["faults"] += 1
            frame = traceback.extract_tb(fault.__traceback__)[-1]
            if (place := (type(fault), frame.filename, frame.lineno)) not in places:
                places.add(place)
                print(f"seed {seed}:", *traceback.format_exception(fault, limit=-4), sep="\n")
        seed += 1
    print(", ".join(f"{outcomes[name]:,} {name}" for name in ("accepted", "refused", "faults")))
    sys.exit(bool(outcomes["faults"]))
