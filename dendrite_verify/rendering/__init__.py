"""Reports of the results, for people and for CI.

A report is built once, as a list of the blocks that `document.py` defines, and is then rendered in
each format. `outline.py` gives the order of its parts.

- The opening pages: `opening.py` puts together `problem.py` (the equations, the scheme and the
  runs), `four_checks/` and `theorem.py`. `typeset.py` formats their numbers.
- The audit: `notation.py`, then `sections.py`, which groups the results with `statements.py`.
  `evidence.py` shows each claim's tables and plots, with the captions of `captions.py`.
- The formats: `markdown.py` (with `github.py`), `webpage.py` (with `mathml.py`) and `latex.py`
  (with `latex_symbols.py` and `latex_formulas.py`). `formulas/` reads the LaTeX in a text for all
  three. `notebook.py` displays the first screen. `junit.py` and `terminal.py` need no document.
- The audit's pictures: `figures.py`, and `graph.py` (with `graph_layout.py`).
- The files: `writing.py` writes those of `verify`, and `studies.py` those of a study.
  `file_names.py` names the tables and plots.
"""
