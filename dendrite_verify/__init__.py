"""Check an existence proof for a lithium dendrite model, statement by statement.

`verify` gives each of the paper's claims a verdict, and `compare` says what has moved since an
earlier verification. `simulate` runs the scheme on a `Case`, which `load_case` reads, and `study`
runs a named experiment, such as the convergence in τ. `register` adds a `Claim` of your own.

The names in `__all__` are the public interface. Submodules are internal, and may change.

Example:
    >>> import dendrite_verify as dv
    >>> dv.verify(only="splitting.signs")["splitting.signs"].verdict
    'proved'
"""

import lazy_loader

from .solver.system.runtime import prepare_process as _prepare_process

_prepare_process()

# The public names are listed in __init__.pyi. Each is imported on its first use, so the command
# starts at once, and Firedrake is loaded only when it is needed.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
