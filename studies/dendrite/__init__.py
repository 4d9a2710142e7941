"""What the dendrite studies share: measures of shape, error bars, resumable runs and pictures."""
