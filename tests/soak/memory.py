"""Reads the gauge of `gauged.py`, and says which kind of memory has grown.

| what grows | means |
| private_mb | all that the process has written to; the rows below tell why |
| python_blocks | Python objects leak, or wait for a full collection; the census names them |
| malloc_used_mb alone | a C library leaks, or a cache of arrays fills; --trace names that |
| malloc_free_mb | no leak: malloc holds on to the gaps that it has not been able to reuse |
| mapped_files_mb | no leak: more of the libraries' code has been read |
"""

import json
import statistics
import sys
from pathlib import Path

GAUGED = (sys.executable, "-P", str(Path(__file__).with_name("gauged.py")))
SETTLES_S = 600  # in a shorter run, the second fifth is still filling caches
# How far the last fifth may be above the second.
SLACK = {
    "private_mb": 2,
    "malloc_used_mb": 1.5,
    "python_blocks": 25_000,  # garbage and free lists reach 20,000 before a full collection
    "threads": 1,
    "descriptors": 16,  # a browser may be loading the page
}


class Memory:
    def __init__(self, pi, since, until):
        lines = (pi.dir / "memory.log").read_text().split("\n")[:-1]
        readings = [it for it in map(json.loads, lines) if since <= it.pop("at") <= until]
        size = len(readings) // 5
        self._fifths = [readings[at * size :][:size] for at in range(5)] if size else []
        self._has_settled = until - since >= SETTLES_S

    def figures(self):
        if not self._fifths:
            return
        for name in self._fifths[0][0]:
            if name != "census":
                each = ", ".join(f"{round(it, 2):g}" for it in self._by_fifth(name))
                yield f"{name}, in each fifth of the run", each
        yield "grew most from the second fifth to the last", self._growth() or "nothing"

    def faults(self):
        for name, slack in SLACK.items() if self._has_settled else ():
            each = self._by_fifth(name)
            if each[-1] > each[1] + slack:
                yield f"{name} grew from {each[1]:g} to {each[-1]:g}; see tests/soak/memory.py"

    def _by_fifth(self, name):
        """The lowest quarter leaves out most garbage, and requests that were under way."""
        return [sorted(it[name] for it in fifth)[len(fifth) // 4] for fifth in self._fifths]

    def _growth(self):
        before, after = (
            [it["census"] for it in self._fifths[at] if "census" in it] for at in (1, 4)
        )

        def usual(censuses, kind):
            return statistics.median_low(it.get(kind, 0) for it in censuses)

        kinds = after[-1] if before and after else ()
        growth = sorted(((usual(after, it) - usual(before, it), it) for it in kinds), reverse=True)
        return ", ".join(f"{kind} +{more}" for more, kind in growth[:8] if more > 0)
