"""The paper's notation, hypotheses and constants, which several statements use."""
