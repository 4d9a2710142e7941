"""Keeping the kernels that are compiled for one type of processor apart from those for another.

PyOP2 compiles with -march=native, and finds a kernel in its cache by the source and the compiler's
flags. Nothing in that key names the processor, so a node could load instructions that it lacks from
a cache that it shares. We name the processor in a flag, which works wherever the cache is.

The ranks of one job must have the same flags, which PyOP2 checks. It compiles on the first rank of
each node, stores each node's result under the same name, and can deadlock if only some ranks find a
kernel. So a job on several types of processor gets kernels that run on all of them.
"""

import hashlib
import platform
import warnings
from collections.abc import Iterable
from pathlib import Path

from .launcher import is_first_rank

_CPU_INFO = Path("/proc/cpuinfo")
# The entries from which a compiler chooses its instructions, on x86 and on ARM.
_X86_ENTRIES = ("vendor_id", "cpu family", "model", "flags")
_ARM_ENTRIES = ("CPU implementer", "CPU part", "Features")
# PyOP2 puts these after its own -march=native, and the compiler takes the last.
_PORTABLE_FLAGS = {"x86_64": "-march=x86-64", "aarch64": "-march=armv8-a"}


def processor_type() -> str:
    """Name the type of this machine's processor.

    Returns:
        Twelve hexadecimal digits, which change with the model and with its instructions.

    Example:
        >>> len(processor_type())
        12
    """
    description = [platform.machine()]
    try:
        with _CPU_INFO.open(encoding="utf-8", errors="replace") as lines:
            # An empty line ends the first core's entries.
            for line in iter(lambda: lines.readline().strip(), ""):
                entry, _, value = line.partition(":")
                if entry.strip() in (*_X86_ENTRIES, *_ARM_ENTRIES):
                    description += value.split()
    except OSError:
        # Where the processor cannot be read, as on macOS, each machine counts as its own type.
        description.append(platform.node())
    return hashlib.sha256(" ".join(description).encode()).hexdigest()[:12]


def flags_for(types: Iterable[str]) -> str:
    """Choose the compiler's flags for a job.

    Args:
        types: The type of each rank's processor.

    Returns:
        A flag that names the types and has no effect on the code. If there are several types, a
        second flag keeps the compiler to the instructions that all processors have.

    Example:
        >>> flags_for(["3f2a", "3f2a"])
        '-DDENDRITE_PROCESSORS=3f2a'
        >>> flags_for(["9c01", "3f2a"])
        '-DDENDRITE_PROCESSORS=3f2a_9c01 -march=...'
    """
    distinct = sorted(set(types))
    name = f"-DDENDRITE_PROCESSORS={'_'.join(distinct)}"
    if len(distinct) == 1:
        return name
    return f"{name} {_PORTABLE_FLAGS.get(platform.machine(), '')}"


def compile_for(types: list[str]) -> None:
    """Tell PyOP2 for which processors it compiles. Call this once, after Firedrake's import.

    Args:
        types: The type of each rank's processor.
    """
    from firedrake import parameters
    from pyop2.configuration import configuration

    for key in ("cflags", "cxxflags"):
        # Firedrake overwrites PyOP2's configuration with these parameters at its first mesh. The
        # user's own flags stay last, and so prevail.
        parameters["pyop2_options"][key] = f"{flags_for(types)} {configuration[key]}"
    if len(set(types)) > 1 and is_first_rank():
        warnings.warn(
            f"the ranks have {len(set(types))} types of processor, so the kernels use only the "
            "basic instructions, and may be slower. Nodes of one type avoid this.",
            RuntimeWarning,
            stacklevel=2,
        )
