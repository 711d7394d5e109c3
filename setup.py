"""Compiles the Cython kernels. Everything else is in pyproject.toml."""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}

# Fused multiplication and addition rounds differently, and a run would then depend on the processor.
FLAGS, SOURCES, SANITIZER = ["-O2", "-g0", "-fwrapv", "-ffp-contract=off"], ["wpm2/**/*.pyx", "bnb/**/*.pyx"], []
LANGUAGE = "c"
if sysconfig.get_platform().startswith("win"):  # bnb/portable.h says why it is C++ there
    LANGUAGE = "c++"
    FLAGS = ["/std:c++20", "/utf-8"] if os.name == "nt" else [*FLAGS, "-std=c++20"]  # MSVC, or MinGW on Linux
if os.environ.get("BNB_CHECKED"):  # for `make test-kernel`
    SANITIZER = ["-fsanitize=address"]
    FLAGS, SOURCES = ["-O1", "-g", "-DBNB_CHECKED=1"], ["bnb/sat/*.pyx", "bnb/memory.pyx", "bnb/cliques.pyx"]

kernels = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        language=LANGUAGE,
        include_dirs=["."],
        extra_compile_args=FLAGS + SANITIZER,
        extra_link_args=SANITIZER,
    )
    for pattern in SOURCES
    for path in sorted(Path().glob(pattern))
]

if __name__ == "__main__":  # Cython's worker processes may import this file
    cores = min(os.cpu_count() or 1, 16)
    setup(
        ext_modules=cythonize(kernels, compiler_directives=DIRECTIVES, build_dir="build/cython", nthreads=cores),
        options={"build_ext": {"parallel": cores}},
    )
