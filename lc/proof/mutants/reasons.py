"""Why a mutant that is more permissive, and is proved all the same, does no harm."""

from lc.proof.mutants.contacts import Mutant


def why_harmless(mutant: Mutant, output: str) -> str:
    return output
