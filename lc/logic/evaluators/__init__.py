"""Unlike ways to work the same equations, so that a bug in one of them is outvoted.

The one called `events` is `lc.logic.evaluate`. Do not share code between them, however alike it looks: a bug in shared
code would be in two channels at once. Each reads the equations by itself, and they agree only through `State`:

- It has a byte for each input, in order. Then, for each equation, it has one for each timer and one for the relay.
  A timer comes after the timers inside it, and after those to its left.
- It has the cycles counted by each timer that is energised and still down.
"""

__all__: list[str] = []
