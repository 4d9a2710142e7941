"""Formulas as plain text, for witnesses and summaries."""

# In the order of replacement: "**2" must come before "**", and that before "*".
_SPELLINGS = {"**2": "²", "**": "^", "*": "·", "-": "−", "a0": "a₀"}


def typeset(formula: object) -> str:
    """Spell a formula as people write it.

    Args:
        formula: A SymPy expression, or text that holds one as SymPy prints it.

    Returns:
        The text, with the usual signs for powers, products and minus.

    Example:
        >>> typeset("a0**2*(1 - 15*δ)")
        'a₀²·(1 − 15·δ)'
    """
    text = str(formula)
    for typed, printed in _SPELLINGS.items():
        text = text.replace(typed, printed)
    return text
