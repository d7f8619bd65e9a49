"""The process that runs under callgrind: python counted.py FOLDER PREFIX."""

import ctypes
import gc
import sys
from pathlib import Path

from workloads import workloads

if __name__ == "__main__":
    folder, prefix = Path(sys.argv[1]), sys.argv[2]
    switch = ctypes.CDLL(str(folder / "switch.so"))
    gc.disable()
    # The first round pays for whatever is loaded or cached on first use.
    for rehearsal, workload in zip(workloads(folder), workloads(folder), strict=True):
        if workload.name.startswith(prefix):
            rehearsal.run()
            switch.start_counting()
            workload.run()
            switch.stop_counting(f"{workload.frames} {workload.name}".encode())
