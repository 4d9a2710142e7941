"""Plans whose value is a set of stacked tables. This goes once no study returns tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system import jobs

from ..instruments.serial_run import seconds_to_run

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Job:
    plan: jobs.Plan[Tables]
    labels: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, target: Callable[..., Tables], *arguments: Any, **named: Any) -> Job:
        return cls(jobs.Plan.of(target, *arguments, **named))

    def tagged(self, runs: float = 1, /, **labels: Any) -> Job:
        if isinstance(case := self.plan.jobs[0].arguments[0], Case):
            runs *= seconds_to_run(case)
        return replace(self, labels=labels, plan=self.plan.costing(runs))


class Plan(jobs.Plan[Tables]):
    def __init__(self, parts: Iterable[Job]) -> None:
        self.parts = list(parts)
        joined = jobs.in_list(part.plan for part in self.parts).then(self._stacked)
        super().__init__(joined.jobs, joined.assemble)

    def __iter__(self) -> Iterator[Job]:
        return iter(self.parts)

    def __add__(self, other: Plan) -> Plan:
        return Plan([*self, *other])

    def _stacked(self, results: list[Tables]) -> Tables:
        found = defaultdict(list)
        for part, tables in zip(self.parts, results, strict=True):
            for name, table in tables.items():
                labels = pd.DataFrame(dict(part.labels), index=table.index)
                found[name].append(pd.concat([labels, table], axis=1))
        return {name: pd.concat(tables, ignore_index=True) for name, tables in found.items()}
