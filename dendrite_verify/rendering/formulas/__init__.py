"""The LaTeX in a claim's text, read once so that every format agrees on what it says.

`splitting.py` finds the formulas among the words. `parser.py` turns a formula into the tree of
`tree.py`, if it is well formed and uses only the commands of `vocabulary.py`. Any other formula is
shown as its source. `spelling.py` writes a tree as the LaTeX that a format takes, and
`plain_text.py` writes it in Unicode, with the letters of `alphabets.py`.
"""
