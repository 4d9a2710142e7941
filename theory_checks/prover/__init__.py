"""Exact certificates and step-by-step proofs. Nothing here knows the paper."""
