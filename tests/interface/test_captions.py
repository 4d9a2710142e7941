"""The captions of tables and plots, and the alternative text of pictures."""

import math
from dataclasses import replace

import pandas as pd
import pytest
from support import ROOT

from dendrite_verify import Finding, load_results
from dendrite_verify.finding import Plot
from dendrite_verify.rendering import graph, markdown
from dendrite_verify.rendering.document import Image, Table
from dendrite_verify.rendering.evidence import evidence_blocks
from dendrite_verify.studies import summaries
from dendrite_verify.studies.analysis.study import load
from dendrite_verify.theory_checks.runner.table_meanings import table_meaning

BASELINE = load_results(ROOT / "reports" / "baseline")
PUBLISHED = [name for name in summaries() if (ROOT / "reports" / name).exists()]


def blocks_of(claim_id, kind):
    blocks = evidence_blocks(claim_id, BASELINE[claim_id].finding)
    return [block for block in blocks if isinstance(block, kind)]


def users_plot(lines, x=(0.4, 0.2, 0.1), **options):
    parts = [pd.DataFrame({"name": name, "size": x, "miss": y}) for name, y in lines.items()]
    plot = Plot("errors", "size", "miss", "name", **options)
    finding = Finding(tables={"errors": pd.concat(parts)}, plots=[plot])
    image, _ = evidence_blocks("mine", finding)
    return image


def test_every_table_of_the_baseline_has_a_meaning_that_fits_its_columns():
    for result in BASELINE.claims:
        for name, table in result.finding.tables.items():
            meaning = table_meaning(result.id, name)
            assert meaning.about.endswith("."), f"add {result.id}, {name} to table_meanings.py"
            # A convergence table has one of the two sizes.
            assert set(meaning.columns) - {"τ", "h"} <= set(table.columns), (result.id, name)


@pytest.mark.parametrize(
    ("study", "claim_id"),
    [
        ("time", "rate.time"),
        ("mms-space", "rate.space"),
        ("mms-time", "rate.manufactured"),
        ("planar", "rate.planar"),
        ("limit", "limit.continuum"),
    ],
)
def test_a_study_shares_the_meanings_of_the_claim_that_it_serves(study, claim_id):
    assert study in summaries()
    for name in BASELINE[claim_id].finding.tables:
        assert table_meaning(study, name) == table_meaning(claim_id, name)


def test_a_caption_explains_the_stored_names_and_ends_with_the_file():
    _, errors, orders, richardson = blocks_of("rate.time", Table)
    assert "“ladder” is the state of the refinement sequence" in orders.caption
    assert "“GCI” is the grid convergence index" in richardson.caption
    assert "“τ”" in errors.caption and "“h”" not in errors.caption
    assert errors.caption.endswith(" tables/rate.time.errors.csv.")


def test_the_words_of_our_conditions_are_explained_once_and_a_users_are_left_alone():
    conditions = blocks_of("phase.energy", Table)[0]
    assert conditions.caption.count("“left/right” is") == conditions.caption.count("“settles”") == 1
    users = next(evidence_blocks("mine", BASELINE["phase.energy"].finding))
    assert "“" not in users.caption


def test_every_plot_of_the_baseline_says_what_its_lines_do():
    images = [image for result in BASELINE.claims for image in blocks_of(result.id, Image)]
    assert len(images) > 10
    for image in images:
        assert " line" in image.alternative and image.alternative != image.caption
    [rate] = blocks_of("rate.time", Image)
    assert "The dashed line has slope 1" in rate.caption
    assert "every line falls with slopes from 0.97 to 1.00" in rate.alternative
    [polar] = blocks_of("anisotropy.hessian", Image)
    assert "dashed circle" in polar.caption
    assert "δ = 1/15” lies between 0 and 2" in polar.alternative


def test_the_alternative_text_follows_the_data():
    image = users_plot({"a": [16, 4, 1], "b": [1, 2, 2], "c": [1, 2, 4]})
    assert image.alternative.endswith(
        "1 line falls with slope 2.00, 1 line is level and 1 line rises with slope -1.00."
    )
    assert "“miss” against “size”, on log-log axes" in image.caption
    assert "dashed" not in image.caption


@pytest.mark.filterwarnings("error")
def test_a_plot_with_awkward_data_is_described_as_it_is_drawn():
    zeros = users_plot({"a": [0, 0, 0]}, slopes=(1,))
    assert "stays at 0" in zeros.alternative
    assert "log-log" not in zeros.caption and "dashed" not in zeros.caption
    assert "slope 1.00" in users_plot({"a": [2, 1, 0]}).alternative
    assert users_plot({"a": [math.nan] * 3}).alternative == "Plot of “miss” against “size”."
    labelled = users_plot({"a": [1, 5, 3]}, x=["low", "mid", "high"], kind="linear")
    assert "from 1 on the left to 3 on the right" in labelled.alternative


def test_the_graphs_alternative_text_names_a_failure_first():
    assert "not passed" not in graph.alternative_text(BASELINE)
    claims = [
        replace(result, verdict="fails") if result.id == "proof.lemma-3-6" else result
        for result in BASELINE.claims
    ]
    text = graph.alternative_text(replace(BASELINE, claims=tuple(claims)))
    assert text.index("“fails” for Lemma 3.6.") < text.index("“derived”")
    assert "Theorem 2.8" in text.partition("has not passed")[2]


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_report_has_the_captions_that_the_code_writes(name):
    folder = ROOT / "reports" / name
    report = (folder / "report.md").read_text(encoding="utf-8")
    tables = {path.stem: pd.read_csv(path) for path in (folder / "tables").glob("*.csv")}
    assert tables and all(table_meaning(name, table).about for table in tables)
    for table in evidence_blocks("", Finding(tables=tables), study=name):
        assert markdown.render([table]).splitlines()[0] in report
    for picture in load(name).pictures:
        image = Image(f"figures/{picture.name}.png", picture.caption, picture.alternative)
        assert markdown.render([image]) in report
