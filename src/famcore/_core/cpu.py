"""Whether new objects may use the CPU's vector instructions."""

import os


def vectors_allowed() -> bool:
    """FAMCORE_PORTABLE=1 forces the portable code, which must give the same results."""
    return os.environ.get("FAMCORE_PORTABLE") != "1"
