"""Figures. Each group's ``draw(data, settings)`` yields the name, caption and Figure of each of its own."""
