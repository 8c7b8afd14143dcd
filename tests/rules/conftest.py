import pytest


@pytest.fixture(autouse=True)
def interpreted(monkeypatch, request):
    """Each problem has kernels of its own under rules. Small jobs are done before those compile."""
    if "compiled" not in request.fixturenames:
        monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")


@pytest.fixture
def compiled():
    """For a test that needs the compiler."""
