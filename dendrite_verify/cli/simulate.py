"""The simulate command."""

from argparse import Namespace

from ..solver.cases.reading import load_case, parse_assignments


def run_simulate(options: Namespace) -> bool:
    case = load_case(options.case, parse_assignments(options.set))
    from ..solver.runs import driver

    last = driver.run(case, options.out, options.resume, progress=True)
    print(
        ", ".join(
            f"{name} {last[name]:.6g}"
            for name in ("step", "time", "u_min", "u_max", "u_mass", "c_mass", "tip")
        )
    )
    print(f"History: {options.out / driver.HISTORY}")
    return True
