"""The alert rules on noise, data flow, stamps, metadata and the service itself, and delivery."""
