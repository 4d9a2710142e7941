"""A simulation kept on disk: its history, checkpoints and snapshots.

`driver` runs the time loop. `start` decides where a run begins, and `recording` writes its files,
whose names are in `folder`. `history`, `checkpoint`, `pictures` and `paraview` each write one
kind of file.
"""
