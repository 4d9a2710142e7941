"""Plans: what has to be computed, said before anything is computed.

A claim or a study does not run the solver itself. It returns a `Plan`, which lists the function
calls that it needs and says how to put their results together. So a run that ten claims need is
made once, and all runs can be spread over the cores by `pool.execute`.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
Other = TypeVar("Other")
Combined = TypeVar("Combined")
PlanValue = TypeVar("PlanValue", covariant=True)

# What even the smallest job takes, to build a mesh and load its kernels.
_START_UP_SECONDS = 0.3


@dataclass(frozen=True)
class Job:
    """One function call that a worker process can make. Jobs of the same call are equal.

    Attributes:
        function: A function at the top level of a module, so that a worker can import it.
        arguments: Its arguments, which must be hashable.
        seconds: A rough guess at its duration. The longest jobs are started first.
        name: What messages call it.

    Example:
        >>> Job(pow, (2, 3), name="one") == Job(pow, (2, 3), name="another")
        True
    """

    function: Callable[..., object]
    arguments: tuple[Hashable, ...]
    seconds: float = field(default=1.0, compare=False)
    name: str = field(default="", compare=False)


@dataclass(frozen=True)
class Outcome:
    """How one job ended.

    Attributes:
        value: What its function returned, if there was no error.
        error: What its function raised, or None.
        seconds: How long it took.

    Example:
        >>> Outcome(value=8).error is None
        True
    """

    value: Any = None
    error: Exception | None = None
    seconds: float = 0.0


Outcomes = Mapping[Job, Outcome]


@dataclass(frozen=True)
class Plan(Generic[PlanValue]):
    """A value that is yet to be computed. A `Plan[float]` will give a float.

    Attributes:
        jobs: The calls that have to be made.
        assemble: Gives the value, from the outcomes of those calls. It raises the error of any
            job that had one.

    Example:
        >>> plan = Plan.of(pow, 2, 3).then(str)
        >>> plan.assemble({job: Outcome(job.function(*job.arguments)) for job in plan.jobs})
        '8'
    """

    jobs: tuple[Job, ...]
    assemble: Callable[[Outcomes], PlanValue]

    @staticmethod
    def of(
        function: Callable[Arguments, Value], *arguments: Arguments.args, **named: Arguments.kwargs
    ) -> Plan[Value]:
        """Plan one call.

        Args:
            function: A function at the top level of a module.
            *arguments: Its arguments, which must be hashable.
            **named: More of them, by name.

        Returns:
            The plan of what the function returns.

        Raises:
            TypeError: If an argument is not hashable, or can be passed only by name.
        """
        # With the defaults filled in, a call is the same job however it was spelt.
        call = inspect.signature(function).bind(*arguments, **named)
        call.apply_defaults()
        _check_arguments(function.__name__, call)
        job = Job(function, call.args)

        def assemble(outcomes: Outcomes) -> Value:
            outcome = outcomes[job]
            if outcome.error is not None:
                raise outcome.error
            return outcome.value

        return Plan((job,), assemble)

    def costing(self, seconds: float) -> Plan[PlanValue]:
        """Say roughly how long each job takes, which orders the queue and scales the progress bar.

        Args:
            seconds: The guess, without the start-up.

        Returns:
            The same plan, with that guess.
        """
        jobs = tuple(replace(job, seconds=_START_UP_SECONDS + seconds) for job in self.jobs)
        return Plan(jobs, self.assemble)

    def named(self, name: str) -> Plan[PlanValue]:
        """Say what messages are to call the jobs.

        Args:
            name: The name of the run.

        Returns:
            The same plan, with that name.
        """
        return Plan(tuple(replace(job, name=name) for job in self.jobs), self.assemble)

    def then(self, function: Callable[[PlanValue], Other]) -> Plan[Other]:
        """Pass the value through a cheap function, which runs in the main process.

        Args:
            function: It must not change its argument, which other plans may share.

        Returns:
            The plan of what that function returns.
        """
        return Plan(self.jobs, lambda outcomes: function(self.assemble(outcomes)))


def _check_arguments(function: str, call: inspect.BoundArguments) -> None:
    """A job holds its arguments by position, and is looked up by their hash."""
    if call.kwargs:
        names = ", ".join(call.kwargs)
        raise TypeError(f"{function} cannot be planned: it must take {names} by position too")
    for name, value in call.arguments.items():
        try:
            hash(value)
        except TypeError as error:
            raise TypeError(
                f"{function} cannot be planned: its argument {name} must be hashable, as a case, "
                f"a number or a tuple is ({error})"
            ) from error


def in_list(plans: Iterable[Plan[Value]]) -> Plan[list[Value]]:
    """Join several plans into one.

    Args:
        plans: Plans of values of one type.

    Returns:
        The plan of the list of their values, in the same order.

    Example:
        >>> len(in_list(Plan.of(pow, 2, n) for n in range(3)).jobs)
        3
    """
    parts = list(plans)
    jobs = tuple(job for part in parts for job in part.jobs)
    return Plan(jobs, lambda outcomes: [part.assemble(outcomes) for part in parts])


def by_name(plans: Mapping[Key, Plan[Value]]) -> Plan[dict[Key, Value]]:
    """Join several named plans into one. Messages about a job use its plan's name.

    Args:
        plans: Plans of values of one type.

    Returns:
        The plan of the dictionary of their values, under the same names.

    Example:
        >>> [job.name for job in by_name({"cube": Plan.of(pow, 2, 3)}).jobs]
        ['cube']
    """
    jobs = tuple(job for name, part in plans.items() for job in part.named(str(name)).jobs)

    def assemble(outcomes: Outcomes) -> dict[Key, Value]:
        return {name: part.assemble(outcomes) for name, part in plans.items()}

    return Plan(jobs, assemble)


def both(
    first: Plan[Value], second: Plan[Other], combine: Callable[[Value, Other], Combined]
) -> Plan[Combined]:
    """Join two plans whose values may be of different types.

    Args:
        first: One plan.
        second: Another.
        combine: Takes their two values. It is often a dataclass with two fields.

    Returns:
        The plan of what `combine` returns.

    Example:
        >>> len(both(Plan.of(pow, 2, 3), Plan.of(abs, -1), complex).jobs)
        2
    """

    def assemble(outcomes: Outcomes) -> Combined:
        return combine(first.assemble(outcomes), second.assemble(outcomes))

    return Plan(first.jobs + second.jobs, assemble)
