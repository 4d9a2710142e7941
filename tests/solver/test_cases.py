"""Reading case files and `--set`: what is forgiven, and how a mistake is explained."""

import re
from pathlib import Path

import pytest

from dendrite_verify import Case, InputError, load_case
from dendrite_verify.solver.cases.case import flatten
from dendrite_verify.solver.cases.reading import LIBRARY, TEMPLATE, builtin_names, parse_assignments

CLEAN = (LIBRARY / "dendrite.toml").read_text(encoding="utf-8")


def read(content):
    Path("case.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_case("case.toml")


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": ("# Größe in µm\n" + edited("y^2", "y²")).encode("cp1252"),
    "copied with its fence": f"```toml\n{CLEAN}```\n",
    "full-width letters": edited("lagged", "ｌａｇｇｅｄ"),
    "CRLF": edited("\n", "\r\n"),
    "CR": edited("\n", "\r"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "number in quotes": edited("0.05", '" 0.05 "'),
    "whole number as a float": edited("degree = 2", "degree = 2.0"),
    "typeset minus": edited("-0.1", "−0.1").replace("1 - tanh", "1 − tanh"),
    "curly quotes": edited('"lagged"', "“lagged”"),
    "no-break space": edited(" = ", "\u00a0= "),
    "stars for a power": edited("^", "**"),
    "pasted power of ten": edited("6.1e-5", '"6.1×10⁻⁵"'),
    "Fortran's exponent": edited("3e-4", '"3D-4"'),
    "a minus after a comment's quote": edited("mu = 2.0", "mu = 2.0  # it's \"").replace(
        "-0", "−0"
    ),
    "bare number as data": edited('c = "1"', "c = 1"),
}


@pytest.mark.parametrize("content", VARIANTS.values(), ids=VARIANTS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert read(content) == load_case("dendrite")


# A text of the clean file, what replaces it, and a pattern for the message.
MISTAKES = [
    ("delta = 0.05", "detla = 0.05", "model.detla: unknown key. Did you mean model.delta"),
    ("[model]", "[modle]", "Did you mean model.kind"),
    ("delta = 0.05", "delta = 0,05", "line 7.*decimal comma"),
    ("delta = 0.05", 'delta = "0,05"', "model.delta.*decimal comma"),
    ("[9.0, 9.0]", "[9,5, 9,5]", "domain.size.*decimal comma"),
    ("3e-4", '"3.179 × 10−10"', "model.epsilon2: .*ambiguous.*3.179e-10"),
    ("3e-4", '"10−4"', "model.epsilon2: .*ambiguous.*1e-4"),
    ("1e7", '"1.0 × 106"', "model.sigma_metal: .*ambiguous.*1.0e6"),
    ("1e7", r'"1 \cdot 10^7"', "single quotes"),
    ("delta = 0.05", "delta = .05", "digit on each side"),
    ('"1/15"', "1/15", "in quotes"),
    ("delta = 0.05", "delta = nan", "model.delta: nan is not a finite"),
    ("delta = 0.05", "delta = true", "model.delta: expected a number"),
    ("delta = 0.05", "delta = 0.05\nDELTA = 0.06", "model.delta: given twice"),
    ("delta = 0.05\n", "", "model.delta: missing"),
    ("D_metal = 2.5", "D_metal = -2.5", "model.D_metal: must be positive"),
    ('"physical"', '"analysed"', "model.epsilon2: the analysed model fixes it"),
    ('"lagged"', '"euler"', "scheme: must be 'rothe' or 'lagged'"),
    ("[36, 36]", "[36, 36, 36]", "domain.cells: has 3 entries, but domain.size has 2"),
    ("[36, 36]", "36", "domain.cells: expected a list"),
    ("[36, 36]", "[36, 36.5]", "domain.cells: must be a whole number"),
    ("[36, 36]", "[100000, 100000]", "domain.cells: .* beyond the limit"),
    ("0.015625", "1e-9", "domain.finest: beyond the limit"),
    ("degree = 2", 'degree = 2\nmass = "lumped"', "domain.mass"),
    ("end = 0.427", "end = 0.5", "time.end: 0.5 is not a multiple"),
    ("6.1e-5", "1e-300", "time.step: .* beyond the limit"),
    ('c = "1"', 'c = "1/x"', r"initial.c: is not finite on the mesh: inf at \(0, 0\)"),
    ('c = "1"', 'c = "z"', "initial.c: unknown name"),
    ("0.427]", "-1.0]", "output.times: must not be negative"),
    ("scheme", "format = 2\nscheme", "format 2.*Upgrade"),
    ("scheme", "#" * 10**6 + "\nscheme", "larger than the limit"),
    ("[36, 36]", "[" * 5000, "nested too deeply"),
]


@pytest.mark.parametrize(
    ("old", "new", "message"), MISTAKES, ids=[message for *_, message in MISTAKES]
)
def test_a_mistake_is_explained(old, new, message):
    with pytest.raises(InputError, match=message):
        read(edited(old, new))


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ("model.c_left model.c_bulk boundary.c bc.c_right model.cWall", "has no fixed c on a wall"),
        ("model.current model.current_density model.i_app model.J", "has no set current"),
        ("domain.periodic domain.periodic_y periodic", "has no periodic walls"),
        ("model.theta0 model.angle model.rotation model.orientation", "has no rotated crystal"),
        ("model.eta model.overpotential", "is model.C2"),
        ("time.stpe time.steps time.dt model.step", r"Did you mean time.step\?"),
        ("model.sigma", "Did you mean model.sigma_metal or model.sigma_electrolyte"),
        ("model.zeta model.alpha domain.nx domain.shape output.fields", "prints every key"),
    ],
)
def test_an_unknown_key_gets_a_hint_that_fits(keys, hint):
    for key in keys.split():
        with pytest.raises(InputError, match=f"{key}: unknown key.*{hint}"):
            load_case("smooth_2d", {key: 1})


def test_a_pasted_number_is_read_on_the_command_line_too():
    changes = parse_assignments(["model.phi_left=−0.25", "model.epsilon2=2.5×10⁻⁶"])
    model = load_case("dendrite", changes).model
    assert (model.phi_left, model.epsilon2) == (-0.25, 2.5e-6)
    with pytest.raises(InputError, match="ambiguous"):
        load_case("dendrite", parse_assignments(["model.epsilon2=10−3"]))


def test_the_step_that_the_message_suggests_is_accepted():
    with pytest.raises(InputError) as caught:
        load_case("smooth_2d", {"time.step": 0.03})
    step = re.search(r'step = "(.*)"', str(caught.value))[1]
    assert load_case("smooth_2d", {"time.step": step}).time.steps == 9


@pytest.mark.parametrize("name", builtin_names())
def test_a_case_survives_being_written(name):
    case = load_case(name)
    assert read(case.to_toml()) == case == Case.from_dict(case.to_dict())


def test_the_template_shows_every_key_and_its_default():
    text = TEMPLATE.read_text(encoding="utf-8")
    everything = read(re.sub(r"(?m)^# (\w+ = )", r"\1", text))
    assert everything.updated({"domain.finest": None, "domain.mass": None}) == read(text)
    for key in flatten(everything.to_dict()):
        assert re.search(rf"(?m)^(# )?{key.rpartition('.')[2]} = ", text)


def test_assignments_are_read_as_toml_and_the_last_one_wins():
    changes = parse_assignments(
        ["model.delta=0.01", "Model.Delta = 1/20", "domain.cells=[4,2]", "domain.finest=none"]
    )
    case = load_case("dendrite", changes)
    assert (case.model.delta, case.domain.cells, case.domain.finest) == (0.05, (4, 2), None)
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_assignments(["model.delta"])
