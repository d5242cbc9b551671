import pytest

import shearwater as sw

CHANNEL = {
    "flow.reynolds": 1500,
    "grid": {"nx": 8, "ny": 17, "nz": 6},
    "time": {"end": 2, "dt": 0.05},
    "initial": {"kind": "oblique", "energy": 1e-3, "noise": 0.1},
    "control": {"kind": "blowing", "interval": 0.5},
    "output.figures": False,
}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    sw.set_threads(1)


@pytest.fixture
def case():
    return sw.Case(CHANNEL)
