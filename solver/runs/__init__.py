"""A simulation kept on disk: its history, checkpoints and snapshots."""
