"""Searching for failures with seeded random stations and scenarios, and shrinking those that are found.

Start with `campaign.py`. `explore.py` instead tries every pattern of loss on the channels.
"""

__all__: list[str] = []
