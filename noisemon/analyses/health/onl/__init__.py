"""The `onl_change` rule: the original noise level (ONL) of all a station's pairs has moved.

Whitening holds ONL itself steady, so the rule watches ONL over the signal's amplitude (Chen 2014,
4.4). That ratio rises when a station records less of what its neighbours do, at any gain.
"""
