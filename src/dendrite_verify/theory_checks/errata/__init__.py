"""Where the printed text is wrong: an exact witness against it, and a proof of the correction."""
