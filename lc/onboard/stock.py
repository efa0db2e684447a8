"""The train as designed. Accelerations are m/s², at full load. These figures are our choice, not the paper's."""

from dataclasses import dataclass

GRAVITY = 9.81
EMPTY_T, PAYLOAD_T = 105.0, 35.0
ROTATING = 1.08  # wheels and motors add to the inertia
BRAKE_STEPS = 15
BRAKE_SPREAD = 0.1  # how far one train's brake may be from the design
EMERGENCY_SHARE = 1.2
DEAD_S, LAG_S = 0.3, 0.45
FULL_POWER_TO_KMH = 30.0


@dataclass(frozen=True)
class Stock:
    brake: float = 4.2 / 3.6
    power: float = 2.88 / 3.6  # no load, gradient or seed lets it gain speed faster than this

    @staticmethod
    def for_line(braking_kmh_s: float, acceleration_kmh_s: float, steepest: float) -> "Stock":
        """The weakest train, full, still brakes at the line's design rate on its steepest fall."""
        needed = (braking_kmh_s / 3.6 + GRAVITY * steepest / 1000) / (1 - BRAKE_SPREAD)
        return Stock(max(Stock.brake, needed), acceleration_kmh_s / 3.6)


def lightness(load: float) -> float:
    """How much more the same force does than at full load."""
    return (EMPTY_T + PAYLOAD_T) / (EMPTY_T + PAYLOAD_T * load)
