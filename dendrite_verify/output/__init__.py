"""The output folder of `verify`, `study` or `search`: whose its files are, and how they change."""
