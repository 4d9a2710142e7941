"""Realistic slips in the solver: a name, a file of the package, its text, and the wrong text."""

FORMS, STEPPER = "solver/model/forms.py", "solver/fem/stepper.py"
LAW, ANISOTROPY = "solver/model/constitutive.py", "solver/model/anisotropy.py"

SLIPS = [
    ("sign of g′", FORMS, "+ k.gamma * law.g_prime(s)", "- k.gamma * law.g_prime(s)"),
    ("factor in g′", LAW, "(2 * s - 1) / 2", "(2 * s - 1)"),
    ("g′ explicit in the Rothe scheme", FORMS, "reaction, f.u)", "reaction, f.u_old)"),
    (
        "H₁ and H₂ swapped",
        LAW,
        "H1(s, r) + positive_part(m) * H2",
        "H2(s, r) + positive_part(m) * H1",
    ),
    ("old and new u swapped in H₁, H₂", FORMS, "reaction(f.u, f.u_old,", "reaction(f.u_old, f.u,"),
    ("cut-off dropped from m", LAW, "k.C2 * clip(c)", "k.C2 * c"),
    ("cut-off dropped from D₁", LAW, '(clip(c) if k.kind == "analysed" else c)', "c"),
    ("∇a term dropped", ANISOTROPY, "size * (size + slope)", "size * size"),
    ("3δ for 4δ in a", ANISOTROPY, "4 * k.delta * S", "3 * k.delta * S"),
    (
        "flux at the old u",
        FORMS,
        "anisotropy.flux(_grad(f.u), k)",
        "anisotropy.flux(_grad(f.u_old), k)",
    ),
    ("sign of σ′∂ₓu", FORMS, "conduction -= law", "conduction += law"),
    ("∂u/∂y for ∂ₓu", FORMS, "_grad(f.u)[0]", "_grad(f.u)[1]"),
    ("σ at the old u", FORMS, "law.conductivity(f.u, k)", "law.conductivity(f.u_old, k)"),
    ("phases swapped in D", LAW, "k.D_metal, k.D_electrolyte", "k.D_electrolyte, k.D_metal"),
    ("sign of the drift", FORMS, "diffusion + drift", "diffusion - drift"),
    ("new c for old in the drift", FORMS, "mobility(f.u, f.c_old, k)", "mobility(f.u, f.c, k)"),
    ("old c for new in the diffusion", FORMS, "dot(_grad(f.c), ", "dot(_grad(f.c_old), "),
    ("sign of the uptake", FORMS, "+ k.mu * _rate", "- k.mu * _rate"),
    ("μ for ν", FORMS, "k.nu * _rate", "k.mu * _rate"),
    ("c solved before φ", STEPPER, '= ("u", "phi", "c")) ->', '= ("u", "c", "phi")) ->'),
    ("the right electrode left free", STEPPER, "self._left | self._right", "self._left"),
    (
        "φ₋ on the wrong electrode",
        STEPPER,
        "phi[self._left[: len(phi)]] =",
        "phi[self._right[: len(phi)]] =",
    ),
    ("no lumping", "solver/fem/space.py", '("KMV", 1) if lumped', '("default", 2) if lumped'),
    (
        "Newton stopped early",
        "solver/fem/newton.py",
        "_RATE_TOLERANCE = 1e-11",
        "_RATE_TOLERANCE = 1e-4",
    ),
    (
        "∇a term dropped in the lagged scheme",
        FORMS,
        "anisotropy.tensor_of(scheme)(_grad(f.u_old), _grad(f.u), k)",
        "[anisotropy.a(_grad(f.u_old), k) ** 2 * q for q in _grad(f.u)]",
    ),
    ("noise not centred", STEPPER, "draws - 0.5", "draws"),
    (
        "loss in transfer not returned",
        "solver/fem/simulation.py",
        "self.c.dat.data[:] -= drift",
        "self.c.dat.data[:] += drift",
    ),
]
