import sys

import pytest

from tests.oracle import as_wcnf, hard_max_cut

collect_ignore = [] if sys.platform == "linux" else ["test_linux.py"]


@pytest.fixture
def hard(tmp_path):
    (tmp_path / "hard.wcnf").write_text(as_wcnf(*hard_max_cut()))
    return tmp_path / "hard.wcnf"
