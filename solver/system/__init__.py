"""What a run needs of the machine: MPI, signals, atomic files, progress bars and the job pool."""
