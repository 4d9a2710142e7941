"""The notebooks under docs/tutorials/: they run, and their output bears out their prose.

If a stored verdict is out of date, tools/refresh_tutorials.py renews the stored output.
"""

import ast
import html
import re
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
from support import ROOT

import dendrite_verify as dv
from dendrite_verify.theory_checks.runner.results import VERDICTS

sys.path.insert(0, str(ROOT / "tools"))
from refresh_tutorials import TUTORIALS, executed

FOUR_CHECKS, OWN_CASE, CHANGED_SOLVER = TUTORIALS
each_tutorial = pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)

# A verdict, the outcome of a negative control, or the exit status of a command.
OUTCOME = re.compile(rf"\b(?:{'|'.join(VERDICTS)}|caught|missed|exit status \d+)\b")
FIGURE = re.compile(r'<figure><img alt="([^"]*)" src="[^"]+"><figcaption>(.*?)</figcaption>')
# A path of the machine, a time, a report of progress, or a warning.
CLUTTER = re.compile(
    r"(?<![\w.>)])/[a-z]+/\w|\bseconds\b|\d\d:\d\d|\d%\||warning", flags=re.IGNORECASE
)
REFUSED = "[exit status 1]\n"
LARGEST_FILE = 300_000


def stored(path):
    return nbformat.read(path, as_version=4)


def cells(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def shown(notebook):
    """The text or the HTML that each code cell shows, by the cell's id."""
    return {
        cell.id: "".join(map(content, cell.outputs)).replace("<scratch>", "SCRATCH")
        for cell in cells(notebook, "code")
    }


def content(output):
    if output.output_type == "stream":
        return output.text
    return output.data.get("text/html") or output.data["text/plain"]


def plain(markup):
    return html.unescape(re.sub(r"<style.*?</style>|</?[a-z][^>]*>", " ", markup, flags=re.DOTALL))


def rows(markup):
    """The cells of the body of the first table, as text."""
    body = re.search(r"<tbody>(.*?)</tbody>", markup, re.DOTALL)[1]
    return [
        [plain(cell).strip() for cell in re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row, re.DOTALL)]
        for row in re.findall(r"<tr>(.*?)</tr>", body, re.DOTALL)
    ]


def numbers(markup):
    """The same without the rows' labels, and with NaN for an empty cell."""
    return np.array([[float(cell or "nan") for cell in row[1:]] for row in rows(markup)])


def outcomes(outputs):
    return {cell: OUTCOME.findall(plain(markup)) for cell, markup in outputs.items()}


def assert_is_clean(notebook):
    for cell in cells(notebook, "code"):
        for output in cell.outputs:
            assert output.output_type != "error", cell.id
            assert output.get("name") != "stderr", output.text
    for cell, markup in shown(notebook).items():
        assert CLUTTER.findall(plain(markup)) == [], cell


def run_afresh(path):
    """Run a tutorial, hold it to what all three promise, and return what its cells show."""
    notebook = executed(path, Path.cwd())
    assert list(Path.cwd().iterdir()) == []
    assert_is_clean(notebook)
    fresh = shown(notebook)
    assert outcomes(fresh) == outcomes(shown(stored(path)))
    return fresh


def assert_four_checks_pass(display):
    assert "<sub><i>t</i></sub>" in display
    assert [row[-1] for row in rows(display)] == ["holds", "holds", "proved", "holds"]


def assert_orders_rise_to_one(table):
    orders = numbers(table)[1:, 1::2]
    assert orders.shape[1] == 3
    assert (np.diff(orders, axis=0) >= 0).all()
    assert orders == pytest.approx(1, abs=0.15)
    assert orders[-1] == pytest.approx(1, abs=0.03)


def verdicts(terminal):
    """The table with which the output of `verify` starts."""
    _, *lines = terminal.split("\n\n")[0].splitlines()
    return dict(line.split()[:2] for line in lines)


def test_reading_the_four_checks():
    out = run_afresh(FOUR_CHECKS)
    assert_four_checks_pass(out["baseline"])

    margins = [row[3:5] for row in rows(out["range"]) if row[2] == "True"]
    assert np.array(margins, dtype=float).min() >= 0
    lumped, consistent = map(ast.literal_eval, re.findall(r"\[.*\]", out["lumping"]))
    assert lumped == [0, 1]
    assert consistent[0] < -0.01 and consistent[1] > 1.01
    assert "Verdict: holds" in out["principle"]
    assert "the mass matrix is consistent (caught)" in out["principle"]

    energy = numbers(out["energy"])
    norms, bounds = energy[:, :-1], energy[:, -1:]
    assert len(norms) == 7 and (norms < bounds).all()
    assert norms[:, -1] == pytest.approx(norms[:, -2], rel=0.03)
    for _, control, failure in rows(out["energy-controls"]):
        assert control.endswith("sign") and failure.startswith("identity")

    assert "Verdict: proved" in out["hessian"] and "(caught)" in out["hessian"]
    in_2d, in_3d, formula = numbers(out["eigenvalues"]).T
    assert in_2d == pytest.approx(formula) and in_3d == pytest.approx(formula)
    deltas = np.array([float(row[0]) for row in rows(out["eigenvalues"])])
    assert deltas[formula == 0] == pytest.approx([1 / 15], rel=1e-3)
    assert formula[0] == 1 and formula[-1] < 0

    assert_orders_rise_to_one(out["orders"])
    assert "a₀ doubled (caught)" in out["orders-control"]
    assert [verdict for _, verdict in rows(out["other-claims"])] == ["holds", "holds"]


def test_verifying_and_refining_a_case():
    out = run_afresh(OWN_CASE)
    _, u_min, u_max, metal, ions, lithium = numbers(out["history"]).T
    # A wider interface leaves less of either pure phase.
    assert (np.diff(u_min) > 0).all() and (np.diff(u_max) < 0).all()
    assert (np.diff(metal) > 0).all() and (np.diff(ions) < 0).all()
    assert len(set(lithium)) == 1
    assert_four_checks_pass(out["verify"])

    assert "Verdict: not-applicable\nReason: needs τ < 1/(2 + 120M)" in out["broken"]
    assert "u stays in [0, 1]" in out["broken"] and "ok: True" in out["broken"]
    assert out["mended"] == "Verdict: holds\n"

    assert_orders_rise_to_one(out["time"])
    levels = [(int(mesh.split()[0]), int(steps)) for _, mesh, steps, _ in rows(out["levels"])]
    assert (np.array(levels[1:]) == 2 * np.array(levels[:-1])).all()
    together = numbers(out["limit"])
    in_l2, *in_h1 = together[1:, 1::2].T
    assert np.array(in_h1) == pytest.approx(1, abs=0.1)
    assert 2 > in_l2[0] > in_l2[-1] > 1
    assert together[:, 0].min() > numbers(out["time"])[:, 0].max()


def test_changing_the_solver(tmp_path, monkeypatch):
    # The notebook must commit with no identity, and must leave alone the files that these name.
    monkeypatch.setenv("GIT_DIR", str(tmp_path / "another.git"))
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    touched = ["solver/model/forms.py", "solver/fem/space.py", "reports/baseline/results.json"]
    before = [(ROOT / file).stat().st_mtime_ns for file in touched]
    out = run_afresh(CHANGED_SOLVER)
    assert [(ROOT / file).stat().st_mtime_ns for file in touched] == before
    assert out["which-code"] == "SCRATCH/solver/model/forms.py\n"

    claims = ["phase.energy", "potential.energy", "concentration.energy", "concentration.conserved"]
    all_hold = dict.fromkeys(claims, "holds")
    assert verdicts(out["first"]) == all_hold
    assert out["first-accept"].startswith("Accepted reports/latest")

    assert verdicts(out["caught"]) == all_hold | {"concentration.energy": "fails"}
    changed, moved = out["caught"].split("The numbers that moved most:\n")
    assert "Regressions against reports/baseline:\n1 verdict has changed" in changed
    assert "Reason: identity: step 1: " in changed
    assert "(D₁Eᵏ, ∇cᵏ)" in changed
    assert "phase.energy" in moved and "potential.energy" in moved
    assert "a claim failed" in out["refuse-failing"]
    assert "nothing to commit" in out["undo"]

    assert verdicts(out["moved"]) == all_hold
    assert "No verdict has changed" in out["moved"]
    assert "The total lithium at the start" in out["moved"]
    assert "-dirty" in out["refuse-dirty"]
    assert "Accepted reports/latest" in out["accept"]
    assert out["agree"].startswith("No regression")
    refusals = {cell for cell, text in out.items() if "[exit status" in text}
    assert refusals == {"caught", "refuse-failing", "moved", "refuse-dirty"}
    assert all(out[cell].endswith(REFUSED) for cell in refusals)


@each_tutorial
def test_the_stored_output_is_of_one_clean_run(path):
    notebook = stored(path)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in cells(notebook, "code")]
    assert counts == list(range(1, len(counts) + 1))
    assert_is_clean(notebook)
    assert not any("execution" in cell.metadata for cell in notebook.cells)
    assert path.stat().st_size < LARGEST_FILE


@each_tutorial
def test_only_public_names_are_used(path):
    source = "\n".join(cell.source for cell in cells(stored(path), "code"))
    assert set(re.findall(r"\bdv\.(\w+)", source)) <= {*dv.__all__, "__file__"}
    imports = re.findall(r"^(?:from|import) dendrite_verify.*", source, re.MULTILINE)
    assert imports == ["import dendrite_verify as dv"]


@pytest.mark.parametrize("path", [FOUR_CHECKS, OWN_CASE], ids=lambda path: path.stem)
def test_each_plot_has_a_caption_and_alternative_text(path):
    notebook = stored(path)
    # The HTML that nbconvert exports by default drops the alternative text of a bare image.
    outputs = [output for cell in cells(notebook, "code") for output in cell.outputs]
    assert not any(kind.startswith("image/") for each in outputs for kind in each.get("data", {}))
    markup = "".join(shown(notebook).values())
    figures = FIGURE.findall(markup)
    assert len(figures) == markup.count("<img") > 0
    for number, (alternative, caption) in enumerate(figures, start=1):
        assert caption.startswith(f"Figure {number}. ")
        assert len(alternative.split()) >= 10 and alternative != caption
