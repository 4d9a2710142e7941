"""The convergence tables and plots of a report. Nothing is decided here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding, Plot

from .order_rules import is_asymptotic
from .series import Series


def add_convergence_tables(
    finding: Finding, name: str, errors: Sequence[Series], slopes: tuple[float, ...]
) -> None:
    """Give a finding its errors with their orders, a summary of each series, and a log-log plot.

    Args:
        finding: It gets the tables `name` and `name-orders`, and the plot.
        name: The name of the first table.
        errors: The series, which all have the same size symbol.
        slopes: The orders that the plot draws for reference.

    Example:
        >>> from dendrite_verify.studies.analysis.order_rules import example_series
        >>> finding = Finding()
        >>> add_convergence_tables(finding, "errors", [example_series([1, 2])], slopes=(1,))
        >>> finding.tables["errors"]
               run quantity     τ  error  order
        0  example    error  1.00  1.000    NaN
        1  example    error  0.50  0.500    1.0
        2  example    error  0.25  0.125    2.0
    """
    finding.tables[name] = pd.concat(map(_errors_and_orders, errors), ignore_index=True)
    finding.tables[f"{name}-orders"] = pd.DataFrame(map(_summary, errors))
    size = errors[0].size_symbol
    finding.plots.append(Plot(name, size, "error", line="quantity", panel="run", slopes=slopes))


def _errors_and_orders(series: Series) -> pd.DataFrame:
    """A row for each level. Its order is that between it and the level before."""
    return pd.DataFrame(
        {
            "run": series.run,
            "quantity": series.quantity.name,
            series.size_symbol: series.sizes,
            "error": series.values,
            "order": [np.nan, *series.pairwise_orders],
        }
    )


def _summary(series: Series) -> dict[str, str | float]:
    if series.at_round_off:
        state = "inconclusive: round-off"
    elif is_asymptotic(series):
        state = "asymptotic"
    else:
        state = "inconclusive: not asymptotic"
    fit = series.fitted_order()
    return {
        "run": series.run,
        "quantity": series.quantity.name,
        "finest error": series.values[-1],
        "last order": series.last_order,
        "fitted order": fit.order,
        "±": fit.standard_error,
        # Stored results know the state of the refinement sequence by this column name.
        "ladder": state,
    }


def extrapolation_columns(series: Series) -> dict[str, float]:
    """Extrapolate one series, for a row of a table.

    Args:
        series: Values that converge to an unknown limit.

    Returns:
        The columns "finest", "order", "extrapolated" and "GCI".

    Example:
        >>> from dendrite_verify.studies.analysis.order_rules import example_series
        >>> extrapolation_columns(example_series(orders=[1, 1]))
        {'finest': 0.25, 'order': 1.0, 'extrapolated': 0.0, 'GCI': 1.25}
    """
    found = series.extrapolation()
    return {
        "finest": found.finest,
        "order": found.order,
        "extrapolated": found.limit,
        "GCI": found.gci,
    }
