"""What data say of themselves in their names, units and axes."""
