import pytest

from maxcst import jit


@pytest.fixture(autouse=True)
def _as_in_a_fresh_process(monkeypatch):
    """Whatever ran before, `auto` starts on the paper's method, and finds the compiled engine stored."""
    monkeypatch.setattr(jit, "_work_so_far", 0)
    monkeypatch.setattr(jit, "cost_of_starting", lambda: jit.WORK_OF_LOADING)


@pytest.fixture(params=["rustworkx", "compiled"])
def engine(request):
    return request.param
