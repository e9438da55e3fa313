"""Tell systemd how a daemon is doing, by the protocol of sd_notify(3). Without it, do nothing."""

import os
import socket
import time
from contextlib import suppress

from noisemon.times import MICROSECOND

SOCKET_VARIABLE = "NOTIFY_SOCKET"
"""The environment variable in which systemd says where it listens."""


def notify_ready() -> None:
    """The daemon has started, or has finished reloading."""
    _notify("READY=1\nWATCHDOG=1")


def notify_alive() -> None:
    """Without this for long, systemd's watchdog restarts the daemon."""
    _notify("WATCHDOG=1")


def notify_reloading() -> None:
    """The time lets systemd tell that this answers its own request to reload."""
    now_us = time.monotonic_ns() // MICROSECOND
    _notify(f"RELOADING=1\nMONOTONIC_USEC={now_us}")


def notify_stopping() -> None:
    """The daemon is about to exit."""
    _notify("STOPPING=1")


def _notify(message: str) -> None:
    address = os.environ.get(SOCKET_VARIABLE)
    if not address:
        return
    if address.startswith("@"):
        # That stands for the null byte with which the name of an abstract socket begins.
        address = "\0" + address.removeprefix("@")
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
        sender.setblocking(False)
        sender.sendto(message.encode(), address)
