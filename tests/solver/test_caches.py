"""Caches that cannot be written, and kernels for other processors.

Permissions mean nothing to root, so an unwritable folder is one that lies under a regular file.
"""

import os
import platform
import signal
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, HANG, cli, has_rows, history, launch, run, saved, small

from dendrite_verify import simulate
from dendrite_verify.solver.system import processors

NOTICE = "A temporary cache is used"
# A program that needs one small kernel. The line in braces comes before Firedrake's start.
ONE_KERNEL = """
import os, sys
from dendrite_verify.solver.system import processors, runtime
{}
runtime.start_firedrake()
import firedrake as fd
def area(comm):
    return fd.assemble(1 * fd.dx(fd.UnitSquareMesh(2, 2, comm=comm)))
if runtime.is_first_rank():
    area(fd.COMM_SELF)
assert abs(area(fd.COMM_WORLD) - 1) < 1e-12
"""


@pytest.fixture
def file():
    Path("file").write_text("kept")
    return Path("file").absolute()


@pytest.fixture
def temporary(tmp_path_factory):
    """A TMPDIR of the test's own, with a path short enough for MPI's sockets."""
    return tmp_path_factory.mktemp("t")


def caches_in(folder):
    return list(folder.glob("dendrite-verify-cache-*"))


def one_kernel(line="", ranks=1, **variables):
    command = [sys.executable, "-c", ONE_KERNEL.format(line)]
    return run(command, ranks, {name: str(value) for name, value in variables.items()})


def test_a_simulation_runs_with_a_temporary_cache_and_says_so_once(file, temporary):
    case = small({"time.end": 1 / 64, "output.times": [1 / 64]})
    variables = {"XDG_CACHE_HOME": str(file), "HOME": f"{file}/home", "TMPDIR": str(temporary)}
    done = cli("simulate", saved(case), "--out", "out", variables=variables)
    assert done.returncode == 0, done.stderr
    [notice] = [line for line in done.stderr.splitlines() if "cache" in line]
    assert NOTICE in notice and f"{file}/pytools (Not a directory)" in notice
    assert history("out").to_numpy() == pytest.approx(simulate(case).to_numpy(), abs=1e-12)
    assert caches_in(temporary) == []
    assert file.read_text() == "kept"


def test_workers_use_the_temporary_cache_without_a_word(file, temporary):
    variables = {"XDG_CACHE_HOME": f"{file}/cache", "TMPDIR": str(temporary)}
    arguments = [saved(small()), "--only", "step.unique", "--workers", 2]
    done = cli("verify", *arguments, variables=variables)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stderr.count(NOTICE) == 1
    assert caches_in(temporary) == []


def test_the_ranks_share_a_temporary_cache_even_if_only_one_needs_it(file, temporary):
    # With a cache each, rank 0 would find the kernel that it has used alone, and rank 1 would wait.
    program = [sys.executable, "-c", ONE_KERNEL.format("")]
    one, other = (["-n", 1, "env", f"PYOP2_CACHE_DIR={path}", *program] for path in ("good", file))
    done = run(["mpiexec", *one, ":", *other], variables={"TMPDIR": str(temporary)})
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(NOTICE) == 1
    assert caches_in(temporary) == []


@pytest.mark.parametrize(
    "variable",
    ["FIREDRAKE_CACHE_DIR", "PYOP2_CACHE_DIR", "FIREDRAKE_TSFC_KERNEL_CACHE_DIR", "MPLCONFIGDIR"],
)
def test_each_folder_that_a_user_can_set_is_tried(variable, file, temporary):
    source = "from dendrite_verify.solver.system.pool import execute; execute([])"
    variables = {variable: f"{file}/cache", "TMPDIR": str(temporary)}
    done = run([sys.executable, "-c", source], variables=variables)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(NOTICE) == 1 and f"{file}/cache" in done.stderr


def test_a_program_may_import_firedrake_after_us(file):
    variables = {"PYOP2_CACHE_DIR": file, "FIREDRAKE_TSFC_KERNEL_CACHE_DIR": file / "tsfc"}
    done = one_kernel("import firedrake", **variables)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(NOTICE) == 1


def test_a_cache_on_which_firedrake_has_settled_is_refused_by_name(file):
    source = "import firedrake; from dendrite_verify import Simulation"
    done = run([sys.executable, "-c", source], variables={"PYOP2_CACHE_DIR": str(file)})
    assert f"OutputError: cannot write Firedrake's cache {file}" in done.stderr
    assert "Import dendrite_verify before firedrake" in done.stderr


def test_the_temporary_cache_goes_even_if_the_command_is_killed(file, temporary):
    settings = [f"MPLCONFIGDIR={file}", f"TMPDIR={temporary}"]
    arguments = ["simulate", saved(small({"time.end": 1e4})), "--out", "out"]
    process = launch(["env", *settings, *COMMAND, *arguments], lambda: has_rows("out", 1))
    assert len(caches_in(temporary)) == 1
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate(timeout=HANG)
    deadline = time.monotonic() + HANG
    while caches_in(temporary):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def kernels():
    return set(Path("kernels").rglob("*.so"))


def test_each_type_of_processor_has_its_own_kernels_in_the_users_folder():
    counts = []
    # The last two are other nodes, where the program has imported Firedrake itself.
    other_node = "import firedrake; processors.processor_type = lambda: {!r}"
    for line in ("", other_node.format(processors.processor_type()), other_node.format("other")):
        done = one_kernel(line, PYOP2_CACHE_DIR="kernels")
        assert done.returncode == 0, done.stderr
        counts.append(len(kernels()))
    assert counts[0] > 0
    assert counts == [counts[0], counts[0], 2 * counts[0]]


def test_ranks_on_different_processors_get_kernels_that_run_on_all():
    line = "processors.processor_type = lambda: 'type' + os.environ['OMPI_COMM_WORLD_RANK']"
    # This makes the compiler note its flags in each kernel.
    flags = "-frecord-gcc-switches"
    done = one_kernel(line, ranks=2, PYOP2_CACHE_DIR="kernels", PYOP2_CFLAGS=flags)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("RuntimeWarning: the ranks have 2 types of processor") == 1
    assert kernels()
    for kernel in kernels():
        content = kernel.read_bytes()
        assert processors._PORTABLE_FLAGS[platform.machine()].encode() in content
        assert b"-mavx" not in content


def test_a_type_of_processor_is_its_model_and_instructions(monkeypatch):
    def type_of(model, megahertz, flags):
        text = f"processor\t: 0\nmodel\t\t: {model}\ncpu MHz\t\t: {megahertz}\nflags\t\t: {flags}\n"
        Path("cpuinfo").write_text(f"{text}\n{text}")
        return processors.processor_type()

    monkeypatch.setattr(processors, "_CPU_INFO", Path("cpuinfo"))
    first = type_of(2, 2596.1, "sse2 avx2 avx512f")
    assert type_of(2, 1500.0, "sse2 avx2 avx512f") == first
    assert type_of(2, 2596.1, "sse2 avx2") != first
    assert type_of(17, 2596.1, "sse2 avx2 avx512f") != first
