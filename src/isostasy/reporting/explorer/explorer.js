const $ = (id) => document.getElementById(id);
const RADIAN = Math.PI / 180, SAMPLES = 300, GAP = -32768;
const wrap = (lon) => ((lon % 360) + 540) % 360 - 180;
const clamp = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);
const range = (count, value) => Array.from({ length: count }, (_, i) => value(i));

// The data

function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const library = document.createElement("script");
library.textContent = await unpack($("library").textContent).text();
document.head.append(library);
const data = await unpack($("data").textContent).json();
for (const layer of data.layers) {
  const counts = new Int16Array(await unpack(layer.values).arrayBuffer());
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  layer.values = Float32Array.from(counts, (count) => (count === GAP ? NaN : count * layer.step));
}
const layers = new Map(data.layers.map((layer) => [layer.key, layer]));
const mohos = ["Models", "References"].flatMap((group) => data.layers.filter((layer) => layer.group === group));
const tables = [...new Set(data.picks.map((pick) => pick[4]))];
const SYMBOLS = [["circle", "●"], ["triangle-up", "▲"], ["square", "■"], ["diamond", "◆"], ["star", "★"]];
const symbolOf = (table) => SYMBOLS[tables.indexOf(table) % SYMBOLS.length];
const sigmaOf = (layer) => layers.get(`sigma:${layer.key}`);

/** Bilinear between the centres of cells; NaN beside a gap. */
function sample({ values, rows }, lon, lat) {
  const y = Math.min(Math.max(((lat + 90) * rows) / 180 - 0.5, 0), rows - 1);
  const x = ((wrap(lon) + 180) * rows) / 180 - 0.5 + 2 * rows;
  let total = 0;
  for (const row of [Math.floor(y), Math.floor(y) + 1]) {
    for (const column of [Math.floor(x), Math.floor(x) + 1]) {
      const weight = (1 - Math.abs(y - row)) * (1 - Math.abs(x - column));
      if (weight > 1e-9) total += weight * values[row * 2 * rows + (column % (2 * rows))];
    }
  }
  return total;
}

// Great circles

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
function direction(lon, lat) {
  return [Math.cos(lat * RADIAN) * Math.cos(lon * RADIAN), Math.cos(lat * RADIAN) * Math.sin(lon * RADIAN), Math.sin(lat * RADIAN)];
}

/** Points along a line, and where any other lies: along it and across it, in km. Null if the ends define none. */
function greatCircle(ends) {
  const start = direction(ends[0], ends[1]), end = direction(ends[2], ends[3]);
  const sine = Math.hypot(...cross(start, end));
  if (sine < 1e-6) return null;
  const pole = cross(start, end).map((part) => part / sine), ahead = cross(pole, start);
  const arc = Math.atan2(sine, dot(start, end));
  const points = range(SAMPLES, (i) => {
    const angle = (arc * i) / (SAMPLES - 1);
    const [x, y, z] = start.map((part, k) => part * Math.cos(angle) + ahead[k] * Math.sin(angle));
    return { km: angle * data.radius, lon: Math.atan2(y, x) / RADIAN, lat: Math.atan2(z, Math.hypot(x, y)) / RADIAN };
  });
  function locate(lon, lat) {
    const point = direction(lon, lat);
    return [Math.atan2(dot(point, ahead), dot(point, start)) * data.radius, Math.asin(dot(point, pole)) * data.radius];
  }
  return { points, locate, length: arc * data.radius };
}

// The state, which the address keeps

const [west, east, south, north] = data.region ?? [-180, 180, -90, 90];
const span = (((east - west) % 360) + 360) % 360 || 360, middle = [wrap(west + span / 2), (south + north) / 2];
const defaults = {
  show: data.layers[0].key,
  minus: "",
  picks: "1",
  pole: "", // or N or S, for a view from above that pole
  view: [...middle, Math.min(Math.max(span, 2.2 * (north - south)), 360)], // the centre and the width, in the coordinates of the map
  at: data.region ? middle : [88, 32],
  line: data.region ? [wrap(west), middle[1], wrap(west + Math.min(span, 120)), middle[1]] : [82, 18, 92, 46],
  near: [50],
};
let state;

/** Numbers between commas or spaces, of which every second one is a latitude; null if they are not that many. */
function numbers(text, count) {
  const found = (text ?? "").replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(Number);
  const valid = found.every((value, i) => Number.isFinite(value) && (i % 2 === 0 || Math.abs(value) <= 90));
  return valid && found.length === count ? found : null;
}

function fromAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const read = (key, usual) => (Array.isArray(usual) ? numbers(given.get(key), usual.length) : given.get(key)) ?? usual;
  state = Object.fromEntries(Object.entries(defaults).map(([key, usual]) => [key, read(key, usual)]));
  if (!layers.has(state.show)) state.show = defaults.show;
  if (!["N", "S"].includes(state.pole)) state.pole = "";
  if (!given.has("view")) state.view = firstView(state.pole);
  if (!greatCircle(state.line)) state.line = defaults.line;
  return update({}, true);
}

async function update(changes, everything = false) {
  const changed = (...keys) => everything || keys.some((key) => key in changes);
  Object.assign(state, changes);
  if (layers.get(state.minus)?.unit !== layers.get(state.show).unit) state.minus = "";
  const [x, y, width] = state.view;
  state.view = [state.pole ? clamp(x, -90, 90) : wrap(x), clamp(y, -90, 90), clamp(width, 2, 360)];
  for (const key of ["view", "at", "line"]) state[key] = state[key].map((value) => +value.toFixed(3));
  history.replaceState(null, "", `#${new URLSearchParams(state)}`.replaceAll("%2C", ",").replaceAll("%3A", ":"));
  $("problem").textContent = "";
  fillControls(changed);
  readOut(...state.at);
  await Promise.all([drawMap(), changed("line", "near") && drawSection()]);
}

function fillControls(changed) {
  function fill(select, offered, first) {
    const groups = [...new Set(offered.map((layer) => layer.group))].map((label) => {
      const group = Object.assign(document.createElement("optgroup"), { label });
      group.append(...offered.filter((layer) => layer.group === label).map((layer) => new Option(layer.label, layer.key)));
      return group;
    });
    $(select).replaceChildren(...first, ...groups);
    $(select).value = state[select];
  }
  const shown = layers.get(state.show);
  if (changed()) fill("show", data.layers, []);
  if (changed("show")) fill("minus", data.layers.filter((layer) => layer.unit === shown.unit), [new Option("nothing", "")]);
  if (changed("at")) $("at").value = state.at.join(", ");
  if (changed("line")) [$("from").value, $("to").value] = [state.line.slice(0, 2).join(", "), state.line.slice(2).join(", ")];
  if (changed("near")) $("near").value = state.near[0];
  $("picks").checked = state.picks === "1";
  $("pole").value = state.pole;
  $("note").textContent = `Cells of ${+(180 / shown.rows).toFixed(3)}°. ${shown.note}`;
}

// The values at a place

/** A value with no more digits than its error supports. The error has one digit, or two if the first is a 1. */
function rounded(value, sigma, unit) {
  if (Number.isNaN(value)) return "no data";
  const fixed = (number, decimals) => (+number.toFixed(decimals)).toFixed(decimals); // twice, so that no "-0" is left
  if (!(sigma > 0)) return `${fixed(value, unit === "km" ? 1 : 0)} ${unit}`;
  const decimals = clamp(-Math.floor(Math.log10(sigma / 1.95)), 0, 2);
  return `${fixed(value, decimals)} ± ${fixed(sigma, decimals)} ${unit}`;
}

function readOut(lon, lat) {
  const listed = new Set([...mohos, ...["crust:thickness", "crust:relief", "gravity:observed", "gravity:refined", state.show].flatMap((key) => layers.get(key) ?? [])]);
  const rows = [...listed].map((layer) => {
    const row = document.createElement("tr"), sigma = sigmaOf(layer);
    row.dataset.layer = layer.key;
    row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: layer.label }));
    row.insertCell().textContent = rounded(sample(layer, lon, lat), sigma && sample(sigma, lon, lat), layer.unit);
    return row;
  });
  const degrees = (value, letters) => `${Math.abs(value).toFixed(2)}°${letters[+(value < 0)]}`;
  $("values").caption.textContent = `${degrees(wrap(lon), "EW")}, ${degrees(lat, "NS")}`;
  $("values").tBodies[0].replaceChildren(...rows);
}

// The map. In longitude and latitude it spans two turns of the globe, so that the date line can lie anywhere.
// Above a pole it is Lambert's equal-area projection, whose coordinates are degrees of arc near that pole.

const OPTIONS = { displayModeBar: false, doubleClick: false, showTips: false };
const FONT = { family: "system-ui, sans-serif", size: 12 };
const MARGIN = { l: 38, r: 8, t: 4, b: 80, autoexpand: false };
const POLAR_HEIGHT = 66, POLAR_COLUMNS = 420; // a polar view opens down to 57° of latitude
const poleSign = () => (state.pole === "N" ? 1 : -1);

/** From a place to the map. Greenwich points down from the North Pole, and up from the South Pole. */
function project(lon, lat) {
  if (!state.pole) return [state.view[0] + wrap(lon - state.view[0]), lat];
  const radius = (2 * Math.sin(((90 - poleSign() * lat) * RADIAN) / 2)) / RADIAN;
  return [radius * Math.sin(lon * RADIAN), -poleSign() * radius * Math.cos(lon * RADIAN)];
}

function unproject(x, y) {
  if (!state.pole) return [x, clamp(y, -90, 90)];
  const fromPole = (2 * Math.asin(Math.min((Math.hypot(x, y) * RADIAN) / 2, 1))) / RADIAN;
  return [Math.atan2(x, -poleSign() * y) / RADIAN, poleSign() * (90 - fromPole)];
}

/** The size of the map in pixels, and the coordinates that it shows. */
function frame() {
  const [x, y, width] = state.view;
  const pixels = [$("map").clientWidth - MARGIN.l - MARGIN.r, $("map").clientHeight - MARGIN.t - MARGIN.b];
  const height = (width * pixels[1]) / pixels[0], room = state.pole ? 90 : Math.max(90 - height / 2, 0);
  const centre = clamp(y, -room, room);
  return { pixels, width, height, x: [x - width / 2, x + width / 2], y: [centre - height / 2, centre + height / 2] };
}

function shownAt(lon, lat) {
  const other = layers.get(state.minus);
  return sample(layers.get(state.show), lon, lat) - (other ? sample(other, lon, lat) : 0);
}

/** What is shown, on that many columns of square cells across the view. */
function viewRaster(columns) {
  const { x, y, width, height } = frame(), step = width / columns;
  const x0 = x[0] + step / 2, y0 = y[0] + step / 2;
  const z = range(Math.ceil(height / step), (row) => range(columns, (column) => shownAt(...unproject(x0 + column * step, y0 + row * step))));
  return { z, x0, dx: step, y0, dy: step };
}

let globe = {};
/** What is shown, on its own cells. It is kept, since panning does not change it. */
function globeRaster() {
  const key = `${state.show} ${state.minus}`;
  if (globe.key !== key) {
    const rows = Math.max(layers.get(state.show).rows, layers.get(state.minus)?.rows ?? 0), step = 180 / rows;
    const z = range(rows, (row) => {
      const turn = range(2 * rows, (column) => shownAt((column + 0.5) * step, (row + 0.5) * step - 90));
      return [...turn, ...turn];
    });
    globe = { key, raster: { z, x0: step / 2 - 360, dx: step, y0: step / 2 - 90, dy: step } };
  }
  return globe.raster;
}

/** The colours span nearly all the values in view, so that a zoomed ocean is not all one colour. */
function heatmap() {
  const shown = layers.get(state.show), other = layers.get(state.minus);
  const inView = Float32Array.from(viewRaster(120).z.flat().filter(Number.isFinite)).sort();
  const [low, high] = [0.002, 0.998].map((share) => inView[Math.floor(share * inView.length)] ?? 0);
  const canBeSigned = other || shown.unit === "mGal" || shown.key === "crust:relief";
  const signed = canBeSigned && low <= 0 && high >= 0, limit = Math.max(-low, high) || 1;
  const title = `${shown.label}${other ? ` minus ${other.label}` : mohos.includes(shown) ? ": depth of the Moho" : ""} (${shown.unit})`;
  return {
    type: "heatmap", ...(state.pole ? viewRaster(POLAR_COLUMNS) : globeRaster()), zsmooth: "fast",
    zmin: signed ? -limit : low, zmax: signed ? limit : Math.max(high, low + 0.1),
    colorscale: data.scales[signed ? "diverging" : shown.group === "Sigma" ? "spread" : "sequential"],
    colorbar: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", ypad: 0, len: 0.7, thickness: 10, title: { text: title, side: "bottom" } },
  };
}

/** A line through places, broken at each null and wherever it leaves one edge of the map for the other. */
function lineThrough(places, line) {
  const x = [], y = [];
  for (const place of places) {
    const [across, up] = place ? project(...place) : [null, null];
    const jumps = across !== null && x.at(-1) != null && Math.hypot(across - x.at(-1), up - y.at(-1)) > 90;
    if (jumps) [x, y].forEach((axis) => axis.push(null));
    x.push(across);
    y.push(up);
  }
  return { x, y, mode: "lines", line };
}

const coast = data.coast[0].map((lon, i) => (lon === null ? null : [lon, data.coast[1][i]]));
const degreesOf = (value, letters) => `${Math.abs(wrap(value))}°${value % 180 ? letters[+(wrap(value) < 0)] : ""}`;

/** The meridians and parallels of a polar view, and their labels. The other view has them on its axes. */
function polarGraticule() {
  if (!state.pole) return [];
  const parallels = range(8, (i) => poleSign() * (80 - 10 * i)), meridians = range(12, (i) => 30 * i - 180);
  const circles = parallels.flatMap((lat) => [...range(121, (i) => [3 * i, lat]), null]);
  const rays = meridians.flatMap((lon) => [[lon, parallels[0]], [lon, 0], null]);
  const labels = [
    ...parallels.map((lat) => [105, lat, degreesOf(lat, "NS")]),
    ...meridians.map((lon) => [lon, poleSign() * 64, degreesOf(lon, "EW")]),
  ];
  const text = { mode: "text", text: labels.map((label) => label[2]), textfont: { size: 11, color: "#111", shadow: "0 0 3px #fff, 0 0 3px #fff" } };
  const places = labels.map((label) => project(...label));
  return [lineThrough([...circles, ...rays], { color: "#888", width: 0.5 }), { x: places.map((place) => place[0]), y: places.map((place) => place[1]), ...text }];
}

/** One pick of each table for every few pixels: more could not be seen, and would slow the page. */
function pickMarkers({ colorscale, zmin, zmax }) {
  const { x, y, width, pixels } = frame(), cell = (7 * width) / pixels[0], dots = new Map();
  for (const [lon, lat, depth, , table] of state.picks === "1" ? data.picks : []) {
    const [across, up] = project(lon, lat);
    const isInView = across >= x[0] && across <= x[1] && up >= y[0] && up <= y[1];
    if (isInView) dots.set(`${table} ${Math.round(across / cell)} ${Math.round(up / cell)}`, { across, up, depth, table });
  }
  const picks = [...dots.values()], coloured = mohos.includes(layers.get(state.show)) && !state.minus;
  const fill = coloured ? { color: picks.map((pick) => pick.depth), colorscale, cmin: zmin, cmax: zmax } : { color: "#fff" };
  const marker = { symbol: picks.map((pick) => symbolOf(pick.table)[0]), size: width > 150 ? 4 : 7, line: { color: "#111", width: 0.5 }, ...fill };
  return { x: picks.map((pick) => pick.across), y: picks.map((pick) => pick.up), mode: "markers", marker };
}

function axis(limits, room, letters) {
  const step = [1, 2, 5, 10, 20, 30, 60, 90].find((size) => (limits[1] - limits[0]) / size < room) ?? 90;
  const everyTick = range(Math.ceil(room) + 3, (i) => (Math.floor(limits[0] / step) + i) * step);
  const ticks = state.pole ? [] : everyTick.filter((value) => letters === "EW" || Math.abs(value) <= 90);
  return { range: limits, tickvals: ticks, ticktext: ticks.map((value) => degreesOf(value, letters)), showgrid: false, zeroline: false, fixedrange: true };
}

function drawMap() {
  const { x, y, pixels } = frame(), field = heatmap(), at = project(...state.at);
  const path = greatCircle(state.line).points.map(({ lon, lat }) => [lon, lat]);
  const traces = [
    field,
    lineThrough(coast, { color: "#111", width: 0.6 }),
    pickMarkers(field),
    lineThrough(path, { color: "#fff", width: 4 }),
    lineThrough(path, { color: "#c00", width: 2 }),
    { x: [at[0]], y: [at[1]], mode: "markers", marker: { symbol: "cross", size: 11, color: "#c00", line: { color: "#fff", width: 1 } } },
    ...polarGraticule(),
  ];
  const layout = { font: FONT, margin: MARGIN, showlegend: false, plot_bgcolor: "#eee", width: $("map").clientWidth, height: $("map").clientHeight };
  return Plotly.react("map", traces, { ...layout, xaxis: axis(x, pixels[0] / 70, "EW"), yaxis: axis(y, pixels[1] / 40, "NS") }, { staticPlot: true });
}

// The section

function section() {
  const line = greatCircle(state.line), along = (layer) => line.points.map(({ lon, lat }) => sample(layer, lon, lat));
  const picks = data.picks
    .map(([lon, lat, depth, sigma, name]) => ({ lon, lat, depth, sigma, name, place: line.locate(lon, lat) }))
    .filter(({ place }) => place[0] >= 0 && place[0] <= line.length && Math.abs(place[1]) <= state.near[0]);
  return { ...line, along, picks };
}

function drawSection() {
  const { points, along, picks, length } = section(), x = points.map((point) => point.km);
  const [height, observed, refined] = ["crust:relief", "gravity:observed", "gravity:refined"].map((key) => along(layers.get(key)));
  const between = (top, bottom, fillcolor, more) => ({
    x: [...x, ...x.toReversed()], y: [...top, ...bottom.toReversed()], fill: "toself", fillcolor, mode: "none", hoverinfo: "skip", ...more,
  });
  const curve = (y, name, line, more) => ({ x, y, name, mode: "lines", line, ...more });
  const top = height.map((value) => -value), cover = [];
  if (layers.has("crust:ice")) {
    const below = (upper, key) => along(layers.get(key)).map((thickness, i) => upper[i] + thickness);
    const bed = below(top, "crust:ice");
    cover.push(
      between(top.map((value) => Math.min(value, 0)), top, "#a9cdea", { name: "water" }),
      between(top, bed, "#c9f3f0", { name: "ice" }),
      between(bed, below(bed, "crust:sediments"), "#e3cc8f", { name: "sediments" }),
    );
  }
  const traces = [
    curve(observed, "observed gravity", { color: "#888", width: 1.5 }, { yaxis: "y2" }),
    curve(refined, "refined gravity", { color: "#111", width: 1.5 }, { yaxis: "y2" }),
    ...cover,
    curve(top, "surface", { color: "#5b4632", width: 1 }),
  ];
  mohos.forEach((layer, i) => {
    const depth = along(layer), color = data.colours[i % data.colours.length], legendgroup = layer.key;
    if (sigmaOf(layer)) {
      const sigma = along(sigmaOf(layer)), edge = (sign) => depth.map((value, k) => value + sign * sigma[k]);
      traces.push(between(edge(-1), edge(1), `${color}26`, { legendgroup, showlegend: false }));
    }
    traces.push(curve(depth, layer.label, { color, width: i ? 1.3 : 2.5, dash: layer.group === "Models" ? "solid" : "dot" }, { legendgroup }));
  });
  for (const name of tables) {
    const own = picks.filter((pick) => pick.name === name);
    traces.push({
      x: own.map((pick) => pick.place[0]), y: own.map((pick) => pick.depth), name, mode: "markers", hoverinfo: "skip",
      marker: { color: "#111", size: 5, symbol: symbolOf(name)[0] },
      error_y: { array: own.map((pick) => pick.sigma), thickness: 0.6, width: 0, color: "#555" },
    });
  }
  const narrow = $("section").clientWidth < 700, axis = (text) => ({ title: { text }, zeroline: false, hoverformat: ".1f", fixedrange: true });
  const layout = {
    font: FONT, margin: { l: 55, r: 8, t: 8, b: 42 }, hovermode: "x unified", width: $("section").clientWidth, height: $("section").clientHeight,
    legend: { tracegroupgap: 0, traceorder: "normal", ...(narrow ? { orientation: "h", y: 1.02, yanchor: "bottom" } : {}) },
    xaxis: { ...axis(`km from ${state.line.slice(0, 2).join(", ")} to ${state.line.slice(2).join(", ")}`), range: [0, length] },
    yaxis: { ...axis("depth (km)"), autorange: "reversed", domain: [0, 0.7] },
    yaxis2: { ...axis("mGal"), domain: [0.76, 1] },
  };
  return Plotly.react("section", traces, layout, OPTIONS);
}

function saveTable() {
  const { points, along, picks } = section();
  const chosen = data.layers.filter((layer) => layer.group !== "Corrections"), columns = chosen.map(along);
  const cell = (value) => (Number.isFinite(value) ? +value.toFixed(3) : "");
  // A table is named after the user's file. Unquoted, a comma in that name would start a new cell, and so perhaps a formula.
  const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const rows = [
    ["kind", "distance_km", "lon", "lat", ...chosen.map((layer) => `${layer.key.replace(":", "_")}_${layer.unit.toLowerCase()}`), "pick_depth_km", "pick_sigma_km"],
    ...points.map((point, i) => ["profile", ...[point.km, point.lon, point.lat, ...columns.map((values) => values[i])].map(cell), "", ""]),
    ...picks.map((pick) => [quoted(`pick of ${pick.name}`), cell(pick.place[0]), pick.lon, pick.lat, ...chosen.map(() => ""), pick.depth, pick.sigma || ""]),
  ];
  const href = URL.createObjectURL(new Blob([rows.map((row) => `${row.join(",")}\n`).join("")], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "section.csv" }).click();
}

// What people do

/** The coordinates of the map under the pointer. */
function pointOf(event) {
  const box = $("map").getBoundingClientRect(), { pixels, x, y, width, height } = frame();
  const across = x[0] + ((event.clientX - box.left - MARGIN.l) / pixels[0]) * width;
  const up = y[1] - ((event.clientY - box.top - MARGIN.t) / pixels[1]) * height;
  return [across, up];
}
function placeOf(point) {
  const [lon, lat] = unproject(...point);
  return [wrap(lon), lat];
}
const centre = () => [state.view[0], (frame().y[0] + frame().y[1]) / 2];

/** The point that the buttons and the keys zoom about: the chosen place, unless that is out of view. */
function anchor() {
  const { x, y } = frame(), [across, up] = project(...state.at);
  return across >= x[0] && across <= x[1] && up >= y[0] && up <= y[1] ? [across, up] : centre();
}

function firstView(pole) {
  const { pixels } = frame();
  return pole ? [0, 0, POLAR_HEIGHT * Math.max(pixels[0] / pixels[1], 1)] : defaults.view;
}

/** Changes the view once for each frame of the screen, however many events arrive. */
let waiting = false;
function move(view) {
  state.view = view;
  if (!waiting) requestAnimationFrame(() => { waiting = false; update({}); });
  waiting = true;
}
function zoom(factor, about = anchor()) {
  const scale = clamp(state.view[2] * factor, 2, 360) / state.view[2];
  move([...centre().map((value, i) => about[i] + (value - about[i]) * scale), state.view[2] * scale]);
}

let drag = null;
const drawing = () => $("draw").ariaPressed === "true";
$("map").onpointerdown = (event) => {
  drag = { start: pointOf(event), pixel: [event.clientX, event.clientY], moved: false };
  $("map").setPointerCapture(event.pointerId);
};
$("map").onpointermove = (event) => {
  const point = pointOf(event);
  if (!drag) return readOut(...placeOf(point));
  drag.moved ||= Math.hypot(event.clientX - drag.pixel[0], event.clientY - drag.pixel[1]) > 4;
  if (!drag.moved) return;
  if (!drawing()) return move([...centre().map((value, i) => value + drag.start[i] - point[i]), state.view[2]]);
  const line = [...placeOf(drag.start), ...placeOf(point)];
  if (greatCircle(line)) state.line = line;
  move(state.view);
};
$("map").onpointerup = (event) => {
  if (drag && !drag.moved) update({ at: placeOf(pointOf(event)) });
  else if (drag && drawing()) update({ line: state.line });
  drag = null;
};
$("map").onpointercancel = () => { drag = null; };
$("map").onpointerleave = () => readOut(...state.at);
$("map").onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, pointOf(event));
};
$("map").onkeydown = (event) => {
  const pan = (east, up) => () => move([centre()[0] + (east * state.view[2]) / 10, centre()[1] + (up * state.view[2]) / 10, state.view[2]]);
  const actions = {
    ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1),
    "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), Enter: () => update({ at: placeOf(centre()) }),
  };
  if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[event.key]();
};
$("place").onsubmit = (event) => {
  event.preventDefault();
  const at = numbers($("at").value, 2);
  if (at) update({ at, view: state.view[2] < 360 ? [...project(...at), state.view[2]] : state.view });
  else $("problem").textContent = `“${$("at").value}” is not a longitude and a latitude, such as -68, -20.`;
};
$("line").onsubmit = (event) => {
  event.preventDefault();
  const [from, to] = [numbers($("from").value, 2), numbers($("to").value, 2)];
  if (from && to && greatCircle([...from, ...to])) update({ line: [...from, ...to], near: [+$("near").value] });
  else $("problem").textContent = "Each end needs a longitude and a latitude, and the two may be neither the same nor antipodal.";
};
for (const key of ["show", "minus"]) $(key).onchange = () => update({ [key]: $(key).value });
$("pole").onchange = () => update({ pole: $("pole").value, view: firstView($("pole").value) });
$("picks").onchange = () => update({ picks: $("picks").checked ? "1" : "0" });
$("in").onclick = () => zoom(0.5);
$("out").onclick = () => zoom(2);
$("reset").onclick = () => move(firstView(state.pole));
$("draw").onclick = () => {
  $("draw").ariaPressed = String(!drawing());
  $("map").style.cursor = drawing() ? "crosshair" : "";
};
$("csv").onclick = saveTable;
$("png").onclick = () => Plotly.downloadImage("section", { format: "png", filename: "section", scale: 2, width: null, height: null });
window.onhashchange = fromAddress;
window.onresize = () => Promise.all([drawMap(), drawSection()]);

$("run").textContent = `“${data.run}”`;
$("datum").textContent = data.datum;
if (tables.length > 1) $("has-picks").append(` (${tables.map((name) => `${symbolOf(name)[1]} ${name}`).join(", ")})`);
$("has-picks").hidden = !data.picks.length;
await fromAddress();
document.body.dataset.ready = "true";
