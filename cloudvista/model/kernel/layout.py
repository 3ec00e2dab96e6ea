"""The sizes that the kernel's code and its callers agree on."""

TILE_ROWS = 32
GROUP_VIEWS = 4  # views whose u and v accumulate in registers together
GROUP_CELLS = TILE_ROWS * GROUP_VIEWS
LINE_BYTES = 64  # of the cache
