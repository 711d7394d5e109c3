"""Builds a wheel into dist/, installs it apart from the sources, and tests it. Other systems are emulated.

Run it through make, which provides the build tools. docs/install.md lists what each target needs.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
TESTING = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["cibuildwheel"]
MAJOR, MINOR = sys.version_info[:2]
VERSION, TAG = f"{MAJOR}.{MINOR}", f"{MAJOR}{MINOR}"
GLIBC = 39  # of the emulated Linux; Z3's wheel for aarch64 needs 2.38


class Target(NamedTuple):
    building: dict[str, str]  # the environment that makes setuptools compile for it
    python: list[object]  # the command
    running: dict[str, str]  # its environment
    packages: Path
    platforms: list[str]  # whose wheels it can run


def run(*words: object, env: dict[str, str] | None = None, cwd: Path = ROOT) -> None:
    print("+", shlex.join(command := list(map(str, words))), flush=True)
    # Under Wine, Python does not start if its output goes straight to a file.
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | (env or {}), cwd=cwd, errors="replace", **streams) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
    if process.returncode:
        sys.exit(process.returncode)


def conda(prefix: Path, platform: str, *packages: str) -> None:
    if not prefix.exists():
        flags = ["--platform", platform, "--override-channels", "-c", "conda-forge", "--no-pyc"]
        glibc = {"CONDA_OVERRIDE_GLIBC": f"2.{GLIBC}"}
        run("micromamba", "create", "-qy", "-p", prefix, *flags, f"python={VERSION}", *packages, env=glibc)


def native(home: Path) -> Target:
    run(sys.executable, "-m", "venv", "--clear", "--without-pip", prefix := home / "python")
    linker = os.environ.get("CC", "cc") + " -shared -s"  # Python's own flags may name folders of this machine
    return Target({"LDSHARED": linker}, [prefix / "bin/python"], {}, prefix / f"lib/python{VERSION}/site-packages", [])


def aarch64(home: Path) -> Target:
    conda(prefix := home / "python", "linux-aarch64", f"sysroot_linux-aarch64=2.{GLIBC}")
    sysroot = f"{prefix}/aarch64-conda-linux-gnu/sysroot"
    emulator = ["qemu-aarch64", "-L", sysroot, "-E", f"LD_LIBRARY_PATH={prefix}/lib"]
    python = prefix / "bin/emulated"  # it is sys.executable too, so that child processes are emulated
    python.write_text(f'#!/bin/sh\nexec {shlex.join(emulator)} -0 "$0" "$(dirname "$0")/python{VERSION}" "$@"\n')
    python.chmod(0o755)
    building = {
        "CC": "aarch64-linux-gnu-gcc",
        "LDSHARED": "aarch64-linux-gnu-gcc -shared -s",
        "CFLAGS": f"-DNDEBUG -I{prefix}/include/python{VERSION}",
        "SETUPTOOLS_EXT_SUFFIX": f".cpython-{TAG}-aarch64-linux-gnu.so",
        "_PYTHON_HOST_PLATFORM": "linux-aarch64",
    }
    platforms = [f"manylinux_2_{minor}_aarch64" for minor in range(GLIBC, 16, -1)] + ["manylinux2014_aarch64"]
    return Target(building, [python], {}, prefix / f"lib/python{VERSION}/site-packages", platforms)


def windows(home: Path) -> Target:
    conda(prefix := home / "python", "win-64")
    compiler = "x86_64-w64-mingw32-g++"
    specs = subprocess.check_output([compiler, "-dumpspecs"], text=True)
    (home / "specs").write_text(specs.replace("-lmsvcrt", "-lucrt"))  # the C library that Python uses
    (home / "setup.cfg").write_text(f"[build_ext]\nlibraries = python{TAG}\nlibrary_dirs = {prefix}/libs\n")
    linker = f"{compiler} -shared -s -static -specs={home}/specs"
    flags = f"-DNDEBUG -DMS_WIN64 -D_UCRT -D__USE_MINGW_ANSI_STDIO=0 -fno-exceptions -I{prefix}/include"
    building = {
        **dict.fromkeys(["CC", "CXX"], compiler),
        **dict.fromkeys(["LDSHARED", "LDCXXSHARED"], linker),
        **dict.fromkeys(["CFLAGS", "CXXFLAGS"], flags),
        "DIST_EXTRA_CONFIG": str(home / "setup.cfg"),
        "SETUPTOOLS_EXT_SUFFIX": f".cp{TAG}-win_amd64.pyd",
        "_PYTHON_HOST_PLATFORM": "win-amd64",
    }
    # Wine's own C library lacks functions that numpy calls. Python's folder has Microsoft's.
    overrides = "ucrtbase=n,b;mscoree,mshtml,winedbg.exe="
    running = {"WINEPREFIX": str(home / "wine"), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": overrides}
    if not (home / "wine").exists():
        run("wine", "winecfg", "-v", "win10", env=running)
    return Target(building, ["wine", prefix / "python.exe"], running, prefix / "Lib/site-packages", ["win_amd64"])


def build(target: Target) -> Path:
    """In the checkout, so that all targets share Cython's output."""
    for stale in ROOT.glob("build/lib.*"):  # setuptools would pack the files that have been deleted since
        shutil.rmtree(stale)
    with tempfile.TemporaryDirectory() as folder:
        run(sys.executable, "-m", "build", "-q", "--wheel", "--no-isolation", "-o", folder, env=target.building)
        (wheel,) = Path(folder).iterdir()
        if "linux" in wheel.name:
            run(sys.executable, "-m", "auditwheel", "repair", wheel, "-w", repaired := Path(folder, "repaired"))
            (wheel,) = repaired.iterdir()
        (ROOT / "dist").mkdir(exist_ok=True)
        return Path(shutil.copy(wheel, ROOT / "dist"))


def test(target: Target, wheel: Path, suite: Path, arguments: list[str]) -> None:
    for old in (target.packages, suite):
        shutil.rmtree(old, ignore_errors=True)
    flags = ["--only-binary=:all:", "--target", target.packages, *(f"--platform={tag}" for tag in target.platforms)]
    run(sys.executable, "-m", "pip", "install", "-q", *flags, wheel, *TESTING["test-requires"])
    suite.mkdir()
    run("cp", "-r", *TESTING["test-sources"], suite)
    _, *usual = shlex.split(TESTING["test-command"])
    run(*target.python, *(["-m", "pytest", *arguments] if arguments else usual), env=target.running, cwd=suite)


if __name__ == "__main__":
    targets = {target.__name__: target for target in (native, aarch64, windows)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=targets)
    parser.add_argument("--test", nargs=argparse.REMAINDER, help="with pytest's arguments, or the usual tests")
    options = parser.parse_args()
    os.environ.pop("PYTHONPATH", None)  # it could put the sources before the wheel
    (home := ROOT / "build" / f"{options.target}-{VERSION}").mkdir(parents=True, exist_ok=True)
    chosen = targets[options.target](home)
    print(built := build(chosen))
    if options.test is not None:
        test(chosen, built, home / "suite", options.test)
