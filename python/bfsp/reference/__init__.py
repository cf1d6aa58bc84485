"""The paper's algorithms in plain Python and NumPy, to be read beside it and to verify the core.

With the same seed they give the core's sequence and trace. Nothing here imports the extension.
"""

from bfsp.model.line import Line
from bfsp.model.recurrence import Rules
from bfsp.options.request import Outcome, Poll, Request
from bfsp.reference.bounds import lower_bound
from bfsp.reference.cuckoo import CuckooSearch
from bfsp.reference.operators import longest_first, neh
from bfsp.reference.search import Search, Stop
from bfsp.result import StopReason


def solve(line: Line, request: Request, poll: Poll) -> Outcome:
    rules = Rules(line)
    search = Search(rules, request, poll, lower_bound(rules, request.objective))
    reason: StopReason = "completed"
    try:
        if request.algorithm == "neh":
            search.offer(neh(longest_first(rules.times), search.cost))
        else:
            CuckooSearch(search, request).run()
    except Stop as stop:
        reason = stop.reason
    except KeyboardInterrupt:
        reason = "interrupted"
    return search.outcome(reason)
