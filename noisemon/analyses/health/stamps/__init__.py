"""The `timestamp` rules: stamps that are off by hours or years."""
