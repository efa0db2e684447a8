"""Proof that a station's equations keep the rules of `lc.assurance.formal`, and that they let trains run.

Start with `prover.py`. `model.py` joins the equations and the rules in one circuit.
"""

__all__: list[str] = []
