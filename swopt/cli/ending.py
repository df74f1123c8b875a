"""How the command ends: exit statuses, messages in place of tracebacks, and Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Callable

from swopt.errors import InputError
from swopt.language import local, say
from swopt.messages import printable
from swopt.tracking.address import redact

DONE, CRASHED, BAD_INPUT, LIMIT_NOT_MET, INTERRUPTED = 0, 1, 2, 3, 130


def stop_on_signals(stop: threading.Event) -> None:
    """Let Ctrl-C or SIGTERM set `stop` and raise, once: a second must not cut the writing short."""

    def interrupt(*_: object) -> None:
        if not stop.is_set():
            stop.set()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))


def exit_status(action: Callable[[], int], stop: threading.Event) -> int:
    """Return an action's status, or say why it gave none."""
    try:
        return action()
    except (KeyboardInterrupt, Exception) as error:
        # A library may turn Ctrl-C into an error of its own, during an import for one.
        if stop.is_set() or isinstance(error, KeyboardInterrupt):
            print(local(say("Interrupted.")), file=sys.stderr)
            return INTERRUPTED
        if not isinstance(error, InputError):
            raise
        print(printable(redact(local(error))), file=sys.stderr)
        return BAD_INPUT
