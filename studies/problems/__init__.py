"""The cases that the suite runs, and what is known of their initial data."""
