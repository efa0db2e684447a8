"""Seals let a channel prove to one peer what the other peer endorsed.

When A tells B its result, it seals it with the key of the link A–C. B cannot make that seal, but can
pass it on, and both A and C can check it. So a state that B offers with a seal is one that two
channels vouch for, even when its second endorser has since died or restarted.
"""

import hmac
from functools import lru_cache

from protocol.payloads import Result
from protocol.port import CHANNELS, Identity
from protocol.telegram import mac


class Seals:
    def __init__(self, identity: Identity) -> None:
        first, second = self.peers = [channel for channel in CHANNELS.values() if channel != identity.id]
        self._key_without = {first: identity.keys[second], second: identity.keys[first]}
        # A result is told several times over.
        self.seal = lru_cache(8)(self._seal)

    def _seal(self, result: Result, peer: int) -> bytes:
        """A seal that `peer` could not have made."""
        return mac(result.cycle.to_bytes(8) + result.basis + result.digest, self._key_without[peer], b"seal")

    def proves(self, proof: bytes, result: Result, peer: int) -> bool:
        return hmac.compare_digest(proof, self.seal(result, peer))
