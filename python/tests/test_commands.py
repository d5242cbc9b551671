import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import shearwater as sw


def test_a_file_with_settings_equals_the_same_dict(case):
    Path("a case.ini").write_text(
        "[flow]\nreynolds = 99\n[grid]\nnx = 8\nny = 17\nnz = 6\n"
        "[time]\nend = 2\ndt = 0.05\n"
        "[initial]\nkind = oblique\nenergy = 1e-3\nnoise = 0.1\n"
    )
    filed = sw.run(
        sw.Case("a case.ini", {"flow.reynolds": np.float32(1500), "output.figures": False})
    )
    assert filed.folder == Path("results/a case-run").resolve()
    assert filed.settings["flow.reynolds"] == 1500
    assert filed.summary["energy_final"] == sw.run(case, "out").summary["energy_final"]


def test_results_are_datasets_that_agree_with_each_other(case):
    result = sw.run(case.replace({"output.fields_every": 1}), "out")
    assert result.summary == json.loads(Path("out/summary.json").read_text())
    assert result.history.energy.sel(time=2) == result.summary["energy_final"]
    assert result.field.u.dims == ("z", "y", "x")
    assert result.snapshots.time.values.tolist() == [0, 1, 2]
    assert (result.snapshots.v.sel(time=2) == result.field.v).all()
    assert abs(result.field.u.sel(y=0, method="nearest").mean() - 1) < 0.01
    assert sw.load("out").history.equals(result.history)
    with pytest.raises(AttributeError, match="has no control; it has .*history"):
        result.control


def test_a_result_does_not_mix_with_a_later_one(case):
    first = sw.run(case, "out")
    sw.run(case.replace({"time.end": 1}), "out", force=True)
    with pytest.raises(sw.ResourceError, match="replaced"):
        first.history


def test_stability_gives_orszags_eigenvalue():
    result = sw.stability(
        {"flow.reynolds": 10000, "grid.ny": 97, "stability.alpha": 1, "output.figures": False}
    )
    assert result.summary["eigenvalues"][0] == pytest.approx([0.23752649, 0.00373967], abs=1e-8)


def test_the_other_commands(case):
    case = case.replace({"optimizer.iterations": 2, "optimizer.verify": False})
    assert sw.gradcheck(case).summary["finite_difference_error"] < 1e-6
    best = sw.optimize(case)
    assert best.iterations.objective[-1] == pytest.approx(best.summary["objective_final"])
    assert best.control.v_lower.dims == ("time", "z", "x")
    compared = sw.compare(case.replace({"feedback.penalty": 1}))
    assert compared["none"].history.objective[-1] == compared["none"].summary["objective"]
    swept = sw.campaign(case.replace({"sweep": {"control.penalty": [0.1, 10]}}))
    assert swept["campaign"]["control.penalty"].values.tolist() == [0.1, 10]
    assert swept["member_002"].settings["control.penalty"] == 10
    assert sw.check(case)["status"] == "valid"


def test_failures_have_the_programs_message(case):
    with pytest.raises(sw.InputError, match="flow.reynods.*reynolds") as caught:
        sw.run(case.replace({"flow.reynods": 1}))
    assert pickle.loads(pickle.dumps(caught.value)).status == 2
    with pytest.raises(sw.ShearwaterError, match="absent.ini"):
        sw.run("absent.ini")
    with pytest.raises(sw.InputError, match="^the case"):
        sw.run({"flow.reynolds": 100})
    with pytest.raises(sw.NumericalError, match="blew up"):
        sw.run(case.replace({"time.dt": 5, "time.end": 500, "initial.energy": 1}), "blown")
    assert sw.load("blown").summary["status"] == "failed"
    with pytest.raises(sw.InputError, match="earlier result"):
        sw.run(case, "blown")
    with pytest.raises(sw.Stopped, match="wall_clock"):
        sw.run(case.replace({"time.end": 1e6, "time.wall_clock": 0.1}), "late")
    with pytest.raises(sw.ResourceError, match="no summary.json"):
        sw.load("nowhere")
    with pytest.raises(TypeError, match="grid.nx"):
        case.replace({"grid.nx": None})


@pytest.mark.parametrize("use", [sw.run, sw.Simulation])
def test_warnings_are_python_warnings(case, use, capfd):
    with pytest.warns(sw.ShearwaterWarning) as caught:
        use(case.replace({"stability.alpha": 2}))
    assert any("stability.alpha" in str(warning.message) for warning in caught)
    assert "stability.alpha" not in capfd.readouterr().err


def test_an_example_is_copied_once():
    assert sw.check(sw.example("demo"))["status"] == "valid"
    Path("demo.ini").write_text("mine")
    with pytest.warns(sw.ShearwaterWarning, match="differs from the example"):
        assert sw.example("demo").path.read_text() == "mine"
    with pytest.raises(sw.InputError):
        sw.example("absent")


def test_the_module_is_the_command():
    environment = dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path))
    printed = subprocess.check_output(
        [sys.executable, "-m", "shearwater", "--version"], env=environment
    )
    assert printed.decode().split() == ["shearwater", sw.__version__]
