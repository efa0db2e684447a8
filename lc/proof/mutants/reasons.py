"""Why a mutant that is more permissive, and is proved all the same, does no harm."""

from lc.proof.mutants.contacts import Mutant

# By the suffix of the contact, or else of its relay: what it is there for.
_PURPOSES = {
    "PASSED STRAY STRAYIN NSR EXR": "a train that passes a signal at stop, which the assumptions rule out",
    "NVR AVR": "a train that vanishes outside a route, which is not proved",
    "XJR OFAR": "keeping a road from opening too briefly, which endangers no train",
    "SLOW1 SLOW2": "a timed crossing's measure of speed, which is not proved",
    "IR PR": "what an indicator or a stop point shows, which is not proved",
    "SET LOCALSET CANCEL RELEASE THROWN THROWR LOCALN LOCALR": "obeying the operator; the locking holds without",
    "NIR NIPR BFR DMR NGO": "keeping two trains from stranding each other, which is not proved",
}
_BY_SUFFIX = {suffix: purpose for suffixes, purpose in _PURPOSES.items() for suffix in suffixes.split()}


def why_harmless(mutant: Mutant, output: str) -> str:
    suffixes = (name.rpartition(".")[2] for name in (mutant.contact, mutant.relay))
    if purpose := next(filter(None, map(_BY_SUFFIX.get, suffixes)), None):
        return f"{output} can rise sooner. The contact is there for {purpose}."
    return f"{output} can rise sooner, but no hazard follows: every rule is proved without the contact."
