"""Following arrows through a graph, such as that of which claim rests on which."""

from collections.abc import Callable, Iterable


def reachable(starts: Iterable[str], successors: Callable[[str], Iterable[str]]) -> list[str]:
    """List all that a chain of arrows leads to. The graph may have cycles.

    Args:
        starts: The names from which to set out.
        successors: Gives the names at the heads of the arrows that leave a name.

    Returns:
        The starts, and then the names that they lead to, the nearest first.

    Example:
        >>> rests_on = {"theorem": ["lemma"], "lemma": ["remark"], "remark": []}
        >>> reachable(["theorem"], lambda name: rests_on[name])
        ['theorem', 'lemma', 'remark']
    """
    reached = list(starts)
    # This is a breadth-first search: the list grows as the loop goes through it.
    for name in reached:
        reached += [each for each in successors(name) if each not in reached]
    return reached
