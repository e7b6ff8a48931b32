"""Readers of grids, from a file's own format to a physical field.

A grid passes through four stages, each with the module that leads it first:

1. `reading` chooses the reader of the format: `cf` for netCDF, `xyz` for text, `gdf`,
   `gmt_binary`, or `gdal`, which `text_grids` helps. Each gives a `raster.Raster`.
2. `raster` puts that on longitude and latitude, with `projections`. Points in a table
   have become a grid through `point_lattice` or `scattered`.
3. `fields` takes the grid as a quantity. `stated_options` believes what the file says
   of itself, `quantities` converts and checks the values, `markers` finds undeclared
   gaps, and `advice` words the way out of an error.
4. `layers` checks each entry of a list and lays it over the earlier ones.
   `gravity_grids` and `tomography_layers` do the same for gravity and for tomography.

`crust` and `tomography` read models with several layers, and `describe_grid` serves
``isostasy inspect``.
"""
