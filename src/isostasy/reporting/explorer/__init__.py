"""The interactive map: one page that holds its data and its plotting library.

`layers` chooses and names the grids of a run, and `page` packs them into
``explorer.html``. The files ``*.js`` unpack and draw them in the browser.
"""
