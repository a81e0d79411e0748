"""Telling a server's "too many requests" from a fault of one file."""

import math
import time
from email.utils import parsedate_to_datetime
from typing import Any

DAY = 86400


def wait_advice(error: BaseException | None) -> str:
    """What to tell the user if a rate limit lies behind an HTTP client's error. Else nothing."""
    while error and getattr(error, "response", None) is None:
        error = error.__cause__
    reply: Any = getattr(error, "response", None)
    if reply is None:
        return ""
    later = reply.headers.get("Retry-After", "")
    # GitHub may say it with 403.
    spent = reply.headers.get("X-RateLimit-Remaining") == "0"
    if reply.status_code != 429 and not (reply.status_code in (403, 503) and (later or spent)):
        return ""
    return (
        f"The server is limiting requests (it answered {reply.status_code}), and everyone on your "
        f"network may share that limit. Wait {_wait(later)}, then run the same command again. "
        "Files that have arrived are kept."
    )


def _wait(header: str) -> str:
    """``Retry-After`` in words. It holds seconds, or a date."""
    try:
        seconds = float(header) if header.isdigit() else _until(header)
    except ValueError:
        seconds = math.inf
    if seconds > DAY:
        return "an hour"
    return "a minute" if seconds <= 60 else f"{math.ceil(seconds / 60)} minutes"


def _until(date: str) -> float:
    return parsedate_to_datetime(date).timestamp() - time.time()
