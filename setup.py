"""Declares the compiled extensions. Everything else is in pyproject.toml."""

import copy
import multiprocessing
import os
import shlex
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Each binding in src/famcore/_core, and the folders of csrc/ that it links.
FOLDERS = {
    "decode": ["decode"],
    "filters": ["filters"],
    "orientation": ["orientation"],
    "resampler": ["clock"],
    "survey": ["survey"],
    "trajectory": ["orientation", "trajectory"],
    "tracker": ["filters", "clock", "activity"],
}

# No contraction and no fast maths: every CPU must round alike to give the same events.
if sys.platform == "win32":
    FLAGS = ["/std:c11", "/O2", "/fp:precise"]
else:
    FLAGS = ["-std=c11", "-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
    FLAGS += ["-fvisibility=hidden"]

# For sanitizers and the like. CFLAGS cannot do it, since the flags above come after those.
EXTRA_FLAGS = shlex.split(os.environ.get("FAMCORE_CFLAGS", ""))

# Each job takes a few hundred megabytes, and there are only a few extensions.
JOBS = min(os.cpu_count() or 1, 4)


def c_files(folders: list[str], pattern: str) -> list[str]:
    return sorted(
        path.as_posix()
        for folder in ["common", *folders]
        for path in Path("csrc", folder).rglob(pattern)
    )


def extension(binding: Path) -> Extension:
    folders = FOLDERS[binding.stem]
    return Extension(
        f"famcore._core.{binding.stem}",
        sources=[binding.as_posix(), *c_files(folders, "*.c")],
        depends=c_files(folders, "*.h"),
        include_dirs=["csrc", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
        extra_compile_args=FLAGS + EXTRA_FLAGS,
        extra_link_args=EXTRA_FLAGS,
    )


class BuildInParallel(build_ext):
    def build_extensions(self) -> None:
        # MSVC's driver sets itself up on first use, which is not safe between threads.
        if self.compiler.compiler_type == "unix":
            self.parallel = self.parallel or JOBS
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        # Extensions share sources, so with one folder two jobs would write one object file.
        builder = copy.copy(self)
        builder.build_temp = str(Path(self.build_temp, ext.name.rpartition(".")[2]))
        build_ext.build_extension(builder, ext)


setup(
    cmdclass={"build_ext": BuildInParallel},
    ext_modules=cythonize(
        [extension(binding) for binding in sorted(Path("src/famcore/_core").glob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={"language_level": 3, "embedsignature": True},
        # Any other way of starting a worker would run this file again.
        nthreads=JOBS if multiprocessing.get_start_method() == "fork" else 0,
    ),
)
