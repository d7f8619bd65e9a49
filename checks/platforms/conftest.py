"""Compiles all of csrc/ for each target, with warnings as errors."""

import functools
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

# The compiler, and what runs its programs.
TARGETS = {
    "native": (["gcc"], []),
    "portable": (["gcc", "-DFAM_PORTABLE"], []),
    "arm64": (["aarch64-linux-gnu-gcc", "-static"], ["qemu-aarch64"]),
    # The isnan macro of MinGW sets off that warning by itself.
    "windows": (["x86_64-w64-mingw32-gcc", "-Wno-float-conversion"], ["wine"]),
}


def run_compiler(target, *arguments):
    compiler, *flags = TARGETS[target][0]
    command = [compiler, "@checks/c_flags.txt", *flags, *arguments]
    subprocess.run(command, cwd=ROOT, check=True)


@pytest.fixture(params=TARGETS)
def target(request):
    return request.param


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """Links a program against the core, and gives the command that runs it."""

    @functools.cache
    def core(target):
        folder, sources = tmp_path_factory.mktemp(target), sorted(ROOT.glob("csrc/**/*.c"))
        objects = [folder / f"{source.parent.name}_{source.stem}.o" for source in sources]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda c, o: run_compiler(target, "-c", c, "-o", o), sources, objects))
        return objects

    @functools.cache
    def program(target, source):
        path = core(target)[0].with_name(Path(source).stem + ".exe")
        run_compiler(target, source, *core(target), "-lm", "-o", path)
        if target == "windows" and not shutil.which("wine"):
            pytest.skip("compiled and linked for Windows; running it needs Wine")
        return [*TARGETS[target][1], path]

    return program
