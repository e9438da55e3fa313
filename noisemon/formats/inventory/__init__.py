"""Station metadata from StationXML, dataless SEED, tables, response files and FDSN services."""

from noisemon.formats.inventory.contents import Inventory, Problem
from noisemon.formats.inventory.reading import DATES_HINT, metadata_files, read_inventory
from noisemon.formats.inventory.selection import selected
from noisemon.formats.inventory.service import is_url

__all__ = [
    "DATES_HINT",
    "Inventory",
    "Problem",
    "is_url",
    "metadata_files",
    "read_inventory",
    "selected",
]
