"""Plug-ins as users write them, as text to put beside a config."""

MIRROR = """
def mirror(individual, span=3):
    individual[:span] = individual[:span][::-1]
    return (individual,)
"""

GATE = """
import os, time
import evo

class Gate(evo.Improver):
    closed: str = evo.parameter("", "While this file exists, the generation does not end.")
    at: int = evo.parameter(30, "The generation.")

    def improve(self, schedule, search):
        while search.generation == self.at and os.path.exists(self.closed):
            if search.should_stop():
                break
            time.sleep(0.01)
        return schedule
"""

FRAGILE = """
import evo

class Fragile(evo.Improver):
    after: int = evo.parameter(3, "The generation in which it raises.")

    def improve(self, schedule, search):
        if search.generation >= self.after:
            raise RuntimeError("the spindle snapped")
        return schedule
"""
