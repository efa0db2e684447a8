"""Putting a station on its hosts.

Start with `bundles.py`. `doctor.py` checks a host, and `dissector.py` writes the Wireshark dissector.
"""

__all__: list[str] = []
