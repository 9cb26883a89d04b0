"""The metrics of a cell: their definitions, their evaluation, and the verdict on them."""
