"""Networks with known answers, and a SeedLink server to stream them from.

`world` holds the sites, the sources and the medium between them. `field` and `earthquake` make
ground motion there, and `recorder` writes it as an archive, through a `sensor` and with any
`faults`. `network` joins those steps.
`replay` serves any archive, simulated or real, from a `ring` of its records.
"""
