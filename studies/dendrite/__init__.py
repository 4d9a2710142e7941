"""What the dendrite studies share: measures of shape, error bars, sweeps and panels."""
