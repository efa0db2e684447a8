"""Proof that a station's equations keep the safety rules of `lc.assurance`, and that they let trains run."""

__all__: list[str] = []
