"""The paper's algorithms in plain Python and NumPy, to be read beside it and to verify the core.

With the same seed they give the core's sequence and trace. Nothing here imports the extension.
"""

import numpy as np
from numpy.typing import NDArray

from bfsp.options.request import Outcome, Poll, Request
from bfsp.reference.bounds import lower_bound
from bfsp.reference.cuckoo import CuckooSearch
from bfsp.reference.operators import longest_first, neh
from bfsp.reference.search import Search, Stop
from bfsp.result import StopReason


def solve(ticks: NDArray[np.int64], request: Request, poll: Poll) -> Outcome:
    times = ticks.tolist()
    search = Search(times, request, poll, lower_bound(times))
    reason: StopReason = "completed"
    try:
        if request.algorithm == "neh":
            search.offer(neh(longest_first(times), search.makespan))
        else:
            CuckooSearch(search, request).run()
    except Stop as stop:
        reason = stop.reason
    except KeyboardInterrupt:
        reason = "interrupted"
    return search.outcome(reason)
