"""The alert rules on noise, data flow, stamps, metadata and the service, and the alert pages."""

from noisemon.analyses.health.listing import (
    FIRING,
    KIND,
    MESSAGE,
    ONSET,
    SEVERITY,
    STATION,
    STATUS,
    listed,
)

__all__ = ["FIRING", "KIND", "MESSAGE", "ONSET", "SEVERITY", "STATION", "STATUS", "listed"]
