"""Exact certificates and step-by-step proofs. Nothing here knows the paper.

A certificate is a list of obligations, each an identity or an inequality over a box:

    obligations      what an obligation is
    exact            decides one, with the algebra of `polynomials`
    certificates     adds certificates to a finding
    smt              writes obligations in SMT-LIB and asks Z3
    second_opinion   requires Z3 to agree on every certificate

A proof is a list of steps, of which the algebraic ones are certificates:

    quantities       its symbols, with those of `vectors`, `integrals` and `sequences`
    definitions      what they stand for
    facts            what its steps take and conclude
    proofs           the kinds of step
    textbook         the theorems that it may cite

These decide whether the steps are a proof:

    checker          which facts the proof has, and at which time steps
    reductions       from a step about integrals, or an induction, to algebra
    entailment       from one algebraic step to obligations
    well_defined     that each quantity is what it was declared to be
    cautious         signs and substitution, by rules of our own

These show it, and try it:

    explanation      the proof in words, with its `legend` and the formulas of `printing`
    steps            the record that it leaves for the report
    evaluation       the numerical value of a formula
"""
