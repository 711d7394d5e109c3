import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.skipif(not shutil.which("g++"), reason="it needs a compiler that has __int128")
def test_the_class_for_msvc_computes_as_the_builtin_integer_does(tmp_path):
    program = tmp_path / "int128"
    flags = ["-std=c++20", "-fwrapv", "-I", HERE.parents[1]]
    subprocess.run(["g++", *flags, HERE / "int128.cpp", "-o", program], check=True)
    run = subprocess.run([program], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "")
