"""Clock errors and polarity reversals, from how correlations move against their references.

An error is stamp minus true time, so the correlation of A with B moves by error_B - error_A.
"""
