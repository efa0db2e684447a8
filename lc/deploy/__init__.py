"""Putting a station on its hosts: bundles, the check of a host, and the Wireshark dissector."""

__all__: list[str] = []
