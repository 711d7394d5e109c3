"""Compiles the Cython kernels. Everything else is in pyproject.toml."""

import os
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

FLAGS, SOURCES, SANITIZER = ["-O2", "-g0"], ["wpm2/**/*.pyx", "bnb/**/*.pyx"], []
if os.environ.get("BNB_CHECKED"):  # for `make test-kernel`
    SANITIZER = ["-fsanitize=address"]
    FLAGS, SOURCES = ["-O1", "-g", "-DBNB_CHECKED=1"], ["bnb/sat/*.pyx", "bnb/memory.pyx", "bnb/cliques.pyx"]

kernels = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [str(path)],
        include_dirs=["."],
        extra_compile_args=FLAGS + SANITIZER,
        extra_link_args=SANITIZER,
    )
    for pattern in SOURCES
    for path in sorted(Path().glob(pattern))
]

setup(
    ext_modules=cythonize(kernels, compiler_directives=DIRECTIVES, build_dir="build/cython"),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
