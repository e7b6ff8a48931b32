"""Mathematics that holds for any planet: transforms, grids and iteration."""
