"""Declares the compiled extensions. Everything else is in pyproject.toml."""

import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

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
        extra_compile_args=FLAGS,
    )


setup(
    ext_modules=cythonize(
        [extension(binding) for binding in sorted(Path("src/famcore/_core").glob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={"language_level": 3, "embedsignature": True},
    )
)
