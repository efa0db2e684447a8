"""What is on board a train: its ATC and ATO, and a model of the vehicle that they drive.

Start with `controller.py`.
"""

__all__: list[str] = []
