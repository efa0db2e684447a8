"""PlanPro, the format in which the German railways plan their signalling.

A plan holds more than a layout: it lists the routes, their overlaps and their flank protection. `reader.py` surveys
the layout as any other reader does. `plan_draft.py` then adds the planner's table as presets, and `comparison.py` holds
the table that comes of them against the plan.
"""

__all__: list[str] = []
