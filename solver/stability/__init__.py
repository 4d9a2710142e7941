"""Which time steps are stable, and how a run that diverges is recognised and explained."""
