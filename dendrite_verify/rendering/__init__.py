"""Results for people and for CI: reports in several formats, and comparison with a baseline."""
