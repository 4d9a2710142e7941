"""The checks of Lemmas 3.5, 3.7 and 3.8, on made-up solutions and spectra."""

from dataclasses import replace

import pytest
from support import small

from dendrite_verify import Finding
from dendrite_verify.studies.analysis.far_apart_starts import Solution
from dendrite_verify.studies.analysis.step_spectra import Spectrum, StepSpectra
from dendrite_verify.theory_checks import lemma_3_5_phase_step, lemma_3_7_potential_step
from dendrite_verify.theory_checks.shared.energy_runs import WithRuns
from dendrite_verify.theory_checks.shared.spectra import require_spectrum


def spectrum(lowest, highest):
    return Spectrum(unknowns=9, lowest=lowest, highest=highest, asymmetry=0)


@pytest.mark.parametrize(
    ("changes", "unmet"),
    [
        ({}, []),
        ({"lowest": 2 - 3e-9}, ["coercivity"]),
        ({"highest": 3 + 4e-9}, ["continuity"]),
        ({"asymmetry": 1.1e-9}, ["asymmetry"]),
    ],
)
def test_a_spectrum_is_bounded_on_both_sides(changes, unmet):
    barely_within = Spectrum(unknowns=9, lowest=2 - 1e-9, highest=3 + 2e-9, asymmetry=0.9e-9)
    finding = Finding()
    require_spectrum(finding, "a", replace(barely_within, **changes), 2, 3)
    assert [c.name.partition(":")[0] for c in finding.conditions if not c.met] == unmet


def test_the_summary_of_the_potentials_claim_spans_only_its_own_form():
    others = {"case": small(), "friedrichs": spectrum(1, 6), "concentration": spectrum(0, 7)}
    runs = {
        "a": StepSpectra(potential=spectrum(2, 4), **others),
        "b": StepSpectra(potential=spectrum(3, 5), **others),
    }
    finding = lemma_3_7_potential_step.well_posed.check(WithRuns(runs))
    assert "eigenvalues run from 2 to 5," in finding.summary
    assert list(finding.tables["spectra"]["form"]) == ["b₁", "Friedrichs", "b₁", "Friedrichs"]


@pytest.mark.parametrize(
    "first", [None, Solution(distance_from_first=0, excess=0, functional=1, least_rise=0)]
)
def test_a_failed_solve_leaves_uniqueness_undecided(first):
    finding = lemma_3_5_phase_step.unique.check(WithRuns({"a": {"0": first, "1": None}}))
    assert finding.met is None
    table = finding.tables["starts"]
    assert list(table["converged"]) == [first is not None, False]
    assert list(table["I_k"].notna()) == list(table["converged"])
