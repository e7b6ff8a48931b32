"""What data say of themselves in their names, units and axes, in a file or in xarray."""
