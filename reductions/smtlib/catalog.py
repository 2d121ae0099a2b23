"""What this package offers."""

from reductions.catalog import Catalog

CATALOG = Catalog()
