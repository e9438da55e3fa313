"""It takes less to keep an alert than to raise it, so a value near a limit does not flicker."""

KEEPING_SHARE = 0.5
"""An alert stays while this share of what raises it remains. A smaller one would clear later."""


def limit_in_force(limit: float, is_open: bool) -> float:
    """The limit that a value is held to, which is lower while its alert is pending or firing."""
    return KEEPING_SHARE * limit if is_open else limit
