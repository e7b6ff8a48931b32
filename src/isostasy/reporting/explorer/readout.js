// List the values at one place, in the table beside the map.

// These layers are always listed, after the Mohos.
const LISTED_KEYS = [
  "crust:thickness",
  "crust:relief",
  "gravity:observed",
  "gravity:refined",
];

// An error has one digit, or two if it would be rounded to less than 2.
const LEAST_SINGLE_DIGIT = 1.95;

/** Format a number with some decimals, and never as "-0". */
function fixed(number, decimals) {
  const rounded = Number(number.toFixed(decimals));
  return rounded.toFixed(decimals);
}

/** Format a value with no more digits than its error supports, if that is known. */
function formatValue(value, sigma, unit) {
  if (Number.isNaN(value)) return "no data";
  if (sigma > 0) {
    const decimals = clamp(-Math.floor(Math.log10(sigma / LEAST_SINGLE_DIGIT)), 0, 2);
    return `${fixed(value, decimals)} ± ${fixed(sigma, decimals)} ${unit}`;
  }
  return `${fixed(value, unit === "km" ? 1 : 0)} ${unit}`;
}

/** Format a place as in "68.00°W, 20.00°S". */
function formatPlace(lon, lat) {
  const longitude = `${Math.abs(wrap(lon)).toFixed(2)}°${wrap(lon) < 0 ? "W" : "E"}`;
  const latitude = `${Math.abs(lat).toFixed(2)}°${lat < 0 ? "S" : "N"}`;
  return `${longitude}, ${latitude}`;
}

/** Return the row of the table that gives one layer's value at a place. */
function valueRow(layer, lon, lat) {
  const value = sample(layer, lon, lat);
  const sigma = sigmaOf(layer) ? sample(sigmaOf(layer), lon, lat) : NaN;

  const row = create("tr");
  row.dataset.layer = layer.key;
  row.append(create("th", { scope: "row", textContent: layer.label }));
  row.append(create("td", { textContent: formatValue(value, sigma, layer.unit) }));
  return row;
}

/** Fill the table with every Moho at a place, a few other layers, and the one shown. */
function listValues(lon, lat) {
  const keys = [...LISTED_KEYS, state.show].filter((key) => layers.has(key));
  const listed = new Set([...mohos, ...keys.map((key) => layers.get(key))]);
  const rows = [...listed].map((layer) => valueRow(layer, lon, lat));
  $("values").caption.textContent = formatPlace(lon, lat);
  $("values").tBodies[0].replaceChildren(...rows);
}
