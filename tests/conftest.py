import pytest
from hypothesis import HealthCheck, settings

from dendrite_verify.solver.system.runtime import limit_threads

limit_threads()
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def forget_registered_claims():
    # This import loads NumPy, so it must come after `limit_threads`.
    from dendrite_verify.theory_checks.runner import catalogue

    yield
    catalogue._users_claims.clear()
