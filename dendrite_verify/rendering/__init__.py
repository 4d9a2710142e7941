"""Reports of the results, for people and for CI.

A report is built once, as a list of the blocks that `document.py` defines, and is then rendered in
each format.

- What a report says: `outline.py` puts together `opening.py`, `sections.py` and `evidence.py`,
  which group the results with `statements.py`.
- The formats: `markdown.py`, `webpage.py` (with `mathml.py`) and `latex.py` (with
  `latex_symbols.py`). `junit.py` and `terminal.py` need no document.
- The pictures: `figures.py`, and `graph.py` (with `graph_layout.py`).
- The folders: `writing.py` writes that of `verify`, and `studies.py` that of a study.
"""
