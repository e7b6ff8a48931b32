"""The interactive map: one page that holds its data and its plotting library."""
