"""Realistic slips in the solver: a name, a file of the package, its text, and the wrong text."""

FORMS, SCHEMES = "solver/model/forms.py", "solver/model/schemes.py"
LAWS, CONSTITUTIVE = "solver/model/laws.py", "solver/model/constitutive.py"
ANISOTROPY, STEPPER = "solver/model/anisotropy.py", "solver/fem/stepper.py"

SLIPS = [
    ("sign of g′", FORMS, "+ model.gamma * model.laws", "- model.gamma * model.laws"),
    ("factor in g′", LAWS, "derivative(self.g)", "derivative(lambda s: 2 * self.g(s))"),
    ("g′ explicit in the Rothe scheme", SCHEMES, "s=fields.u)", "s=fields.u_old)"),
    (
        "H₁ and H₂ swapped",
        LAWS,
        "H1(s, r) + positive_part(m) * self.H2",
        "H2(s, r) + positive_part(m) * self.H1",
    ),
    (
        "old and new u swapped in H₁, H₂",
        SCHEMES,
        "reaction(fields.u, fields.u_old,",
        "reaction(fields.u_old, fields.u,",
    ),
    ("cut-off dropped from m", CONSTITUTIVE, "model.C2 * clip(c)", "model.C2 * c"),
    ("cut-off dropped from D₁", CONSTITUTIVE, "(s, model) * clip(c)", "(s, model) * c"),
    ("∇a term dropped", ANISOTROPY, "size * (size + b)", "size * size"),
    ("3δ for 4δ in a", LAWS, "4 * dot(squares, squares)", "3 * dot(squares, squares)"),
    (
        "flux at the old u",
        SCHEMES,
        "flux(grad(fields.u), model)",
        "flux(grad(fields.u_old), model)",
    ),
    ("sign of σ′∂ₓu", FORMS, "conduction -= ", "conduction += "),
    ("∂u/∂y for ∂ₓu", FORMS, "grad(fields.u)[0]", "grad(fields.u)[1]"),
    ("σ at the old u", FORMS, "conductivity(fields.u,", "conductivity(fields.u_old,"),
    (
        "phases swapped in D",
        CONSTITUTIVE,
        "model.D_metal, model.D_electrolyte",
        "model.D_electrolyte, model.D_metal",
    ),
    ("sign of the drift", FORMS, "diffusion + drift", "diffusion - drift"),
    (
        "new c for old in the drift",
        FORMS,
        "mobility(fields.u, fields.c_old,",
        "mobility(fields.u, fields.c,",
    ),
    ("old c for new in the diffusion", FORMS, "grad(fields.c)", "grad(fields.c_old)"),
    ("sign of the uptake", FORMS, "+ model.mu * fields.du", "- model.mu * fields.du"),
    ("μ for ν", FORMS, "model.nu * fields.du", "model.mu * fields.du"),
    ("c solved before φ", STEPPER, '= ("u", "phi", "c")) ->', '= ("u", "c", "phi")) ->'),
    ("the right electrode left free", STEPPER, "self._left | self._right", "self._left"),
    (
        "φ₋ on the wrong electrode",
        STEPPER,
        "phi[self._left[: len(phi)]] =",
        "phi[self._right[: len(phi)]] =",
    ),
    ("no lumping", "solver/fem/space.py", 'Rule("KMV", 1)', 'Rule("default", 2)'),
    (
        "Newton stopped early",
        "solver/fem/newton.py",
        "_RATE_TOLERANCE = 1e-11",
        "_RATE_TOLERANCE = 1e-4",
    ),
    (
        "∇a term dropped in the lagged scheme",
        SCHEMES,
        "anisotropy.apply_tensor(grad(fields.u_old), grad(fields.u), model)",
        "[anisotropy.a(grad(fields.u_old), model) ** 2 * q for q in grad(fields.u)]",
    ),
    ("noise not centred", STEPPER, "draws - 0.5", "draws"),
    (
        "loss in transfer not returned",
        "solver/fem/discretisation.py",
        "fields.c.dat.data[:] -= drift",
        "fields.c.dat.data[:] += drift",
    ),
]
