"""Claims, their verdicts, the stored results and the comparison with a baseline."""
