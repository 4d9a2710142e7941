"""Values computed without Firedrake, and without this package."""

# The Rothe scheme at the case's own τ and final time, converged in space: NGSolve with P3, good to
# about 1e-6.
SMOOTH = {
    "smooth_2d": {
        "u_mass": 0.510824,
        "c_mass": 0.489176,
        "u_l2": 0.547414,
        "c_l2": 0.489595,
        "phi_l2": 0.0573192,
        "dirichlet_energy": 0.0170840,
    },
    "smooth_3d": {
        "u_mass": 0.502801,
        "c_mass": 0.497199,
        "u_l2": 0.539122,
        "c_l2": 0.506472,
        "phi_l2": 0.055688,
        "dirichlet_energy": 0.016289,
    },
}
# How near that computation found lumped P1 to land, on the case's own mesh.
LUMPED_DISTANCE = {"smooth_2d": 4e-4, "smooth_3d": 6e-3}

# dendrite_field_free at t = 0.122: explicit finite differences, extrapolated to zero spacing.
FIELD_FREE = {"tip": 2.70, "u_mass": 1.56}

# Uploads to PFHub benchmark 7a (NIST, github.com/usnistgov/pfhub): the L² error by spacing, and the
# order that each reports.
PFHUB = {
    "FiPy": ({0.005: 1.39e-3, 0.0025: 3.37e-4, 0.00125: 8.34e-5}, 2.11),
    "PRISMS-PF, linear": ({0.0078: 1.83e-3, 0.0039: 4.18e-4, 0.00195: 1.03e-4}, 2.13),
    "PRISMS-PF, quadratic": ({0.0104: 5.09e-4, 0.0052: 1.97e-5, 0.0026: 2.55e-6}, 3.68),
}
PFHUB_TIME_ORDER = {"FiPy": 0.97}
