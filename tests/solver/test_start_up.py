"""Starting under a scheduler, with other builds of Firedrake, and in CI."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, cli, history, saved, small

from dendrite_verify import FiredrakeMissingError
from dendrite_verify.solver.fem import installation

ONE_TASK = {"SLURM_JOBID": "1", "SLURM_NODELIST": "localhost", "SLURM_STEP_ID": "0"}


def test_a_simulation_runs_in_a_slurm_step_of_one_task():
    done = cli("simulate", saved(small({"time.end": 0.5})), "--out", "out", variables=ONE_TASK)
    assert done.returncode == 0, done.stderr
    assert history("out")["u_mass"].iloc[-1] == pytest.approx(0.5196789053771791, abs=1e-11)


def test_workers_run_in_a_slurm_step_of_one_task():
    variables = ONE_TASK | {"SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}
    done = cli(
        "verify", saved(small()), "--only", "step.unique", "--workers", 2, variables=variables
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("scalar", [np.complex128, np.float32])
def test_a_build_for_other_numbers_is_refused(scalar):
    with pytest.raises(FiredrakeMissingError, match=f"built for {scalar.__name__}.*make setup"):
        installation.require_usable(scalar)


def test_a_firedrake_without_what_we_use_is_refused():
    with pytest.raises(FiredrakeMissingError, match=r"has no firedrake\.assemble\.gone"):
        installation.require_usable(np.float64, ("firedrake.assemble:gone",))


def test_another_version_is_warned_of(monkeypatch):
    with warnings.catch_warnings(action="error"):
        installation.require_usable(np.float64)
    monkeypatch.setattr(installation, "TESTED", "2025.4")
    with pytest.warns(RuntimeWarning, match=r"this is Firedrake 20.*only 2025\.4 is tested"):
        installation.require_usable(np.float64)


def test_the_tested_version_is_the_one_that_is_built():
    assert f"firedrake=={installation.TESTED}." in (ROOT / "setup/firedrake-pins.txt").read_text()


def test_pip_is_never_pointed_at_a_clone_that_may_be_shallow():
    assert "fetch-depth: 0" in Path(ROOT, ".github/workflows/ci.yml").read_text()
    script = Path(ROOT, "tools/install_check.sh").read_text()
    assert re.findall(r'git\+file://([^"]*)', script) == ["$work/repository"]
    assert "git init --quiet repository" in script
