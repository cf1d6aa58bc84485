"""The process of the `bfsp` command, set up to start and end quickly."""

import gc
import os
import sys
from types import FrameType

_EXIT_INTERRUPTED = 130


def main() -> None:
    try:
        import signal

        # A shell starts a background job with Ctrl-C ignored, and that must stay so.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _interrupt)
        # bfsp does no linear algebra, and NumPy would start a thread for it on every core.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imports make many objects and little garbage, and at the end none needs collecting.
        gc.set_threshold(100_000)
        from bfsp import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(_EXIT_INTERRUPTED)
    finally:
        gc.freeze()


def _interrupt(_number: int, frame: FrameType | None) -> None:
    """Raises `KeyboardInterrupt` only where it would arrive, and otherwise ends the process.

    An import may turn it into another error or swallow it, and after `main` nothing catches it.
    """
    while frame is not None and not frame.f_code.co_filename.startswith("<frozen importlib"):
        if frame.f_code is main.__code__:
            raise KeyboardInterrupt
        frame = frame.f_back
    os._exit(_EXIT_INTERRUPTED)


if __name__ == "__main__":
    main()
