"""Reports of the results, for people and for CI.

A report is built once, as a list of the blocks that `document.py` defines, and is then rendered in
each format. `outline.py` gives the order of its parts.

- The opening pages: `opening.py` puts together `problem.py` (the equations, the scheme and the
  runs), `four_checks/` and `theorem.py`. `typeset.py` formats their numbers.
- The audit: `notation.py`, then `sections.py`, which groups the results with `statements.py`.
  `evidence.py` shows each claim's tables and plots, with the captions of `captions.py`.
- The formats: `markdown.py`, `webpage.py` (with `mathml.py`) and `latex.py` (with
  `latex_symbols.py`). `notebook.py` displays the first screen. `junit.py` and `terminal.py` need no
  document.
- The audit's pictures: `figures.py`, and `graph.py` (with `graph_layout.py`).
- The folders: `writing.py` writes that of `verify`, and `studies.py` that of a study.
"""
