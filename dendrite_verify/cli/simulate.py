"""The simulate command."""

from argparse import Namespace

from ..solver.cases.reading import load_case, parse_assignments

_SHOWN = ("step", "time", "u_min", "u_max", "u_mass", "c_mass", "tip", "reach_x")


def run_simulate(options: Namespace) -> bool:
    case = load_case(options.case, parse_assignments(options.set))
    from ..solver.runs import driver
    from ..solver.runs.folder import HISTORY

    last = driver.run(case, options.out, options.resume, progress=True, source=options.source)
    # A run that an earlier release finished has no reach_x.
    print(", ".join(f"{name} {last[name]:.6g}" for name in _SHOWN if name in last))
    print(f"History: {options.out / HISTORY}")
    return True
