// Unpack the plotting library and the run's data, and read values from the grids.
//
// page.py joins the scripts of this folder into one module, so each sees the names of
// the others. Longitudes and latitudes are in degrees. A *place* is a pair [lon, lat].

// The count that stands for NaN, as in page.py.
const GAP = -32768;

// For each table of picks in turn, Plotly's name of a marker and the same as text.
const SYMBOLS = [
  { marker: "circle", text: "●" },
  { marker: "triangle-up", text: "▲" },
  { marker: "square", text: "■" },
  { marker: "diamond", text: "◆" },
  { marker: "star", text: "★" },
];

/** Return the element of the page that has an id. */
const $ = (id) => document.getElementById(id);

/** Return a new element that has the given properties. */
const create = (tag, properties) =>
  Object.assign(document.createElement(tag), properties);

/** Return the list of valueAt(0), valueAt(1) and so on, with count items. */
const range = (count, valueAt) => Array.from({ length: count }, (_, i) => valueAt(i));

/** Return the number between two limits that is nearest to a value. */
const clamp = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);

/** Return a longitude in the range from -180 to 180. */
const wrap = (lon) => (((lon % 360) + 540) % 360) - 180;

/** Return a region's width in degrees. It may cross the date line, or go all round. */
const longitudeSpan = (west, east) => (((east - west) % 360) + 360) % 360 || 360;

/** Undo the base64 and the gzip of page.py, and return the content as a Response. */
function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("gzip")));
}

/** Return a layer's values, row by row from the south and from 180°W. */
async function decodeValues(layer) {
  // Each count is stored as its change from the one before.
  const counts = new Int16Array(await unpack(layer.values).arrayBuffer());
  for (let i = 1; i < counts.length; i++) {
    counts[i] += counts[i - 1];
  }
  return Float32Array.from(counts, (count) =>
    count === GAP ? NaN : count * layer.step,
  );
}

// Running the library defines the global Plotly.
const libraryCode = await unpack($("library").textContent).text();
document.head.append(create("script", { textContent: libraryCode }));

// The data hold the name of the `run`, its `region`, the body's `radius` in km, the
// `datum` of depths, the `coast`, the `picks`, the `colours` of lines, the colour
// `scales` of maps, and the `layers`, whose fields layers.py describes.
const data = await unpack($("data").textContent).json();
for (const layer of data.layers) {
  layer.values = await decodeValues(layer);
}

const layers = new Map(data.layers.map((layer) => [layer.key, layer]));
const layersIn = (group) => data.layers.filter((layer) => layer.group === group);
const mohos = ["Models", "References", "Sweeps"].flatMap(layersIn);

const picks = data.picks.map(([lon, lat, depth, sigma, table]) => {
  return { lon, lat, depth, sigma, table };
});
const pickTables = [...new Set(picks.map((pick) => pick.table))];

/** Return the symbol of a table of picks. */
const symbolOf = (table) => SYMBOLS[pickTables.indexOf(table) % SYMBOLS.length];

/** Return the layer that holds the error of another, or undefined if it has none. */
const sigmaOf = (layer) => layers.get(`sigma:${layer.key}`);

/** Interpolate a layer bilinearly between its cells. Beside a gap, return NaN. */
function sample({ values, rows }, lon, lat) {
  // Count in cells from the centre of the first. One more turn keeps x positive.
  const columns = 2 * rows;
  const y = clamp(((lat + 90) * rows) / 180 - 0.5, 0, rows - 1);
  const x = ((wrap(lon) + 180) * rows) / 180 - 0.5 + columns;

  let total = 0;
  for (const row of [Math.floor(y), Math.floor(y) + 1]) {
    for (const column of [Math.floor(x), Math.floor(x) + 1]) {
      // A cell without weight may be a gap, or lie beyond the pole.
      const weight = (1 - Math.abs(y - row)) * (1 - Math.abs(x - column));
      if (weight > 1e-9) {
        total += weight * values[row * columns + (column % columns)];
      }
    }
  }
  return total;
}
