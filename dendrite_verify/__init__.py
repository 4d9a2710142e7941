"""Checks an existence proof for a lithium dendrite model, statement by statement.

The names in `__all__` are the public interface. Submodules are internal, and may change.
"""

import lazy_loader

# The names of __init__.pyi, imported on first use: the command starts at once, and Firedrake only
# when it is needed.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
