"""One claim for each statement of the paper. Claims judge formulas and tables; they run nothing."""
