import pytest


@pytest.fixture(autouse=True, scope="package")
def check_invariants():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bnb.search.CHECK_INVARIANTS", True)
        yield
