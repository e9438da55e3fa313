"""Log lines on standard error, fitted to who reads them: a person, a log file or the journal."""

import logging
import os
import sys
import syslog
import time

ROLE_VARIABLE = "NOISEMON_ROLE"
"""Names the daemon that a process is. It is in the environment so that children inherit it."""

_STANDARD_ERROR = 2
_PRIORITIES = {
    logging.DEBUG: syslog.LOG_DEBUG,
    logging.INFO: syslog.LOG_INFO,
    logging.WARNING: syslog.LOG_WARNING,
    logging.ERROR: syslog.LOG_ERR,
}


def set_up_logging(verbose: bool) -> None:
    """Send noisemon's log to standard error. Calling it again does not double the lines."""
    root = logging.getLogger()
    others = [handler for handler in root.handlers if not isinstance(handler, _Handler)]
    root.handlers = [*others, _Handler()]
    logging.getLogger("noisemon").setLevel(logging.DEBUG if verbose else logging.INFO)


def log_as(role: str) -> None:
    """From now on, begin each line with the time and this role, as befits a daemon."""
    os.environ[ROLE_VARIABLE] = role


class _Handler(logging.Handler):
    """Writes to whatever standard error is at the time, since progress bars replace it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = _prefix(record)
        try:
            lines = self.format(record).splitlines()
            sys.stderr.write("".join(f"{prefix}{line}\n" for line in lines))
        except (OSError, ValueError):
            self.handleError(record)


def _prefix(record: logging.LogRecord) -> str:
    if _goes_to_journal():
        # The journal notes the time itself, and reads a syslog priority in angle brackets.
        return f"<{_PRIORITIES.get(record.levelno, syslog.LOG_CRIT)}>"
    level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
    role = os.environ.get(ROLE_VARIABLE)
    if not role:
        return level
    now = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    return f"{now} {role:9} {level}"


def _goes_to_journal() -> bool:
    """systemd names the journal's stream by its device and inode."""
    journal = os.environ.get("JOURNAL_STREAM")
    if journal is None:
        return False
    stream = os.fstat(_STANDARD_ERROR)
    return journal == f"{stream.st_dev}:{stream.st_ino}"
