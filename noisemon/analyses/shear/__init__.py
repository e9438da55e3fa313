"""Keep a shear-velocity profile current under each resolved node of the maps."""
