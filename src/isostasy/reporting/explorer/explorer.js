const $ = (id) => document.getElementById(id);
const RADIAN = Math.PI / 180, SAMPLES = 300, GAP = -32768;
const wrap = (lon) => ((lon % 360) + 540) % 360 - 180;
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
  view: [...middle, Math.min(Math.max(span, 2.2 * (north - south)), 360)], // the centre, and the width in degrees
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
  if (!greatCircle(state.line)) state.line = defaults.line;
  return update({}, true);
}

async function update(changes, everything = false) {
  const changed = (...keys) => everything || keys.some((key) => key in changes);
  Object.assign(state, changes);
  if (layers.get(state.minus)?.unit !== layers.get(state.show).unit) state.minus = "";
  const [lon, lat, width] = state.view;
  state.view = [wrap(lon), Math.min(Math.max(lat, -90), 90), Math.min(Math.max(width, 2), 360)];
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
  $("note").textContent = `Cells of ${+(180 / shown.rows).toFixed(3)}°. ${shown.note}`;
}

// The values at a place

function readOut(lon, lat) {
  const text = (layer) => sample(layer, lon, lat).toFixed(layer.unit === "km" ? 2 : 1);
  const listed = new Set([...mohos, ...["crust:thickness", "crust:relief", "gravity:observed", "gravity:refined", state.show].flatMap((key) => layers.get(key) ?? [])]);
  const rows = [...listed].map((layer) => {
    const row = document.createElement("tr"), sigma = sigmaOf(layer);
    row.dataset.layer = layer.key;
    row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: layer.label }));
    row.insertCell().textContent = text(layer) === "NaN" ? "no data" : `${text(layer)}${sigma ? ` ± ${text(sigma)}` : ""} ${layer.unit}`;
    return row;
  });
  const degrees = (value, letters) => `${Math.abs(value).toFixed(2)}°${letters[+(value < 0)]}`;
  $("values").caption.textContent = `${degrees(wrap(lon), "EW")}, ${degrees(lat, "NS")}`;
  $("values").tBodies[0].replaceChildren(...rows);
}

// The map. It spans two turns of the globe, so that the date line can lie anywhere.

const OPTIONS = { displayModeBar: false, doubleClick: false, showTips: false };
const FONT = { family: "system-ui, sans-serif", size: 12 };
const MARGIN = { l: 38, r: 8, t: 4, b: 80, autoexpand: false };
const coast = [-360, 0, 360].flatMap((turn) => data.coast[0].map((lon) => (lon === null || Math.abs(lon + turn) > 360 ? null : lon + turn)));
const coastTrace = { x: coast, y: [0, 1, 2].flatMap(() => data.coast[1]), mode: "lines", line: { color: "#111", width: 0.6 } };
let field = {};

function heatmap() {
  const key = `${state.show} ${state.minus}`, shown = layers.get(state.show), other = layers.get(state.minus);
  if (field.key === key) return field.trace;
  const rows = Math.max(shown.rows, other?.rows ?? 0), step = 180 / rows;
  const z = range(rows, (row) => {
    const turn = range(2 * rows, (column) => {
      const place = [(column + 0.5) * step, (row + 0.5) * step - 90];
      return sample(shown, ...place) - (other ? sample(other, ...place) : 0);
    });
    return [...turn, ...turn];
  });
  const sorted = Float32Array.from(z.flatMap((row) => row.slice(0, 2 * rows)).filter(Number.isFinite)).sort();
  const [low, high] = [0.002, 0.998].map((share) => sorted[Math.floor(share * sorted.length)] ?? 0);
  const signed = other || shown.unit === "mGal" || shown.key === "crust:relief", limit = Math.max(-low, high) || 1;
  const title = `${shown.label}${other ? ` minus ${other.label}` : mohos.includes(shown) ? ": depth of the Moho" : ""} (${shown.unit})`;
  const trace = {
    type: "heatmap", z, x0: step / 2 - 360, dx: step, y0: step / 2 - 90, dy: step, zsmooth: "fast",
    zmin: signed ? -limit : low, zmax: signed ? limit : Math.max(high, low + 0.1),
    colorscale: data.scales[signed ? "diverging" : shown.group === "Sigma" ? "spread" : "sequential"],
    colorbar: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", ypad: 0, len: 0.7, thickness: 10, title: { text: title, side: "bottom" } },
  };
  field = { key, trace };
  return trace;
}

/** The size of the map in pixels, and the degrees that it shows. */
function frame() {
  const [lon, lat, width] = state.view;
  const pixels = [$("map").clientWidth - MARGIN.l - MARGIN.r, $("map").clientHeight - MARGIN.t - MARGIN.b];
  const height = (width * pixels[1]) / pixels[0], room = Math.max(90 - height / 2, 0);
  const centre = Math.min(Math.max(lat, -room), room);
  return { pixels, width, height, x: [lon - width / 2, lon + width / 2], y: [centre - height / 2, centre + height / 2] };
}

function drawMap() {
  const { x, y, width, pixels } = frame(), trace = heatmap();
  const near = (lon) => state.view[0] + wrap(lon - state.view[0]);
  // One pick for every few pixels: more could not be seen, and would slow the page.
  const dots = new Map(), cell = (7 * width) / pixels[0];
  for (const pick of state.picks === "1" ? data.picks : []) {
    const lon = near(pick[0]), lat = pick[1];
    if (lon >= x[0] && lon <= x[1] && lat >= y[0] && lat <= y[1]) dots.set(`${pick[4]} ${Math.round(lon / cell)} ${Math.round(lat / cell)}`, pick);
  }
  const picks = [...dots.values()], coloured = mohos.includes(layers.get(state.show)) && !state.minus;
  const fill = coloured ? { color: picks.map((pick) => pick[2]), colorscale: trace.colorscale, cmin: trace.zmin, cmax: trace.zmax } : { color: "#fff" };
  const path = greatCircle(state.line).points.flatMap((point, i, all) => (i && Math.abs(near(point.lon) - near(all[i - 1].lon)) > 180 ? [null, point] : [point]));
  const line = { x: path.map((point) => point && near(point.lon)), y: path.map((point) => point?.lat), mode: "lines" };
  function axis(limits, room, letters) {
    const step = [1, 2, 5, 10, 20, 30, 60, 90].find((size) => (limits[1] - limits[0]) / size < room) ?? 90;
    const ticks = range(Math.ceil(room) + 3, (i) => (Math.floor(limits[0] / step) + i) * step).filter((value) => letters === "EW" || Math.abs(value) <= 90);
    const name = (value) => `${Math.abs(wrap(value))}°${value % 180 ? letters[+(wrap(value) < 0)] : ""}`;
    return { range: limits, tickvals: ticks, ticktext: ticks.map(name), showgrid: false, zeroline: false, fixedrange: true };
  }
  const traces = [
    trace,
    coastTrace,
    { x: picks.map((pick) => near(pick[0])), y: picks.map((pick) => pick[1]), mode: "markers", marker: { symbol: picks.map((pick) => symbolOf(pick[4])[0]), size: width > 150 ? 4 : 7, line: { color: "#111", width: 0.5 }, ...fill } },
    { ...line, line: { color: "#fff", width: 4 } },
    { ...line, line: { color: "#c00", width: 2 } },
    { x: [near(state.at[0])], y: [state.at[1]], mode: "markers", marker: { symbol: "cross", size: 11, color: "#c00", line: { color: "#fff", width: 1 } } },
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
  const rows = [
    ["kind", "distance_km", "lon", "lat", ...chosen.map((layer) => `${layer.key.replace(":", "_")}_${layer.unit.toLowerCase()}`), "pick_depth_km", "pick_sigma_km"],
    ...points.map((point, i) => ["profile", ...[point.km, point.lon, point.lat, ...columns.map((values) => values[i])].map(cell), "", ""]),
    ...picks.map((pick) => [`pick of ${pick.name}`, cell(pick.place[0]), pick.lon, pick.lat, ...chosen.map(() => ""), pick.depth, pick.sigma || ""]),
  ];
  const href = URL.createObjectURL(new Blob([rows.map((row) => `${row.join(",")}\n`).join("")], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "section.csv" }).click();
}

// What people do

function placeOf(event) {
  const box = $("map").getBoundingClientRect(), { pixels, x, y, width, height } = frame();
  const lon = x[0] + ((event.clientX - box.left - MARGIN.l) / pixels[0]) * width;
  const lat = y[1] - ((event.clientY - box.top - MARGIN.t) / pixels[1]) * height;
  return [lon, Math.min(Math.max(lat, -90), 90)];
}
const centre = () => [state.view[0], (frame().y[0] + frame().y[1]) / 2];

/** Changes the view once for each frame of the screen, however many events arrive. */
let waiting = false;
function move(view) {
  state.view = view;
  if (!waiting) requestAnimationFrame(() => { waiting = false; update({}); });
  waiting = true;
}
function zoom(factor, about = centre()) {
  const scale = Math.min(Math.max(state.view[2] * factor, 2), 360) / state.view[2];
  move([...centre().map((value, i) => about[i] + (value - about[i]) * scale), state.view[2] * scale]);
}

let drag = null;
const drawing = () => $("draw").ariaPressed === "true";
$("map").onpointerdown = (event) => {
  drag = { start: placeOf(event), pixel: [event.clientX, event.clientY], moved: false };
  $("map").setPointerCapture(event.pointerId);
};
$("map").onpointermove = (event) => {
  const place = placeOf(event);
  if (!drag) return readOut(...place);
  drag.moved ||= Math.hypot(event.clientX - drag.pixel[0], event.clientY - drag.pixel[1]) > 4;
  if (!drag.moved) return;
  if (!drawing()) return move([...centre().map((value, i) => value + drag.start[i] - place[i]), state.view[2]]);
  const line = [wrap(drag.start[0]), drag.start[1], wrap(place[0]), place[1]];
  if (greatCircle(line)) state.line = line;
  move(state.view);
};
$("map").onpointerup = (event) => {
  const [lon, lat] = placeOf(event);
  if (drag && !drag.moved) update({ at: [wrap(lon), lat] });
  else if (drag && drawing()) update({ line: state.line });
  drag = null;
};
$("map").onpointercancel = () => { drag = null; };
$("map").onpointerleave = () => readOut(...state.at);
$("map").onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, placeOf(event));
};
$("map").onkeydown = (event) => {
  const pan = (east, up) => () => move([centre()[0] + (east * state.view[2]) / 10, centre()[1] + (up * state.view[2]) / 10, state.view[2]]);
  const actions = {
    ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1),
    "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), Enter: () => update({ at: centre() }),
  };
  if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[event.key]();
};
$("place").onsubmit = (event) => {
  event.preventDefault();
  const at = numbers($("at").value, 2);
  if (at) update({ at, view: state.view[2] < 360 ? [...at, state.view[2]] : state.view });
  else $("problem").textContent = `“${$("at").value}” is not a longitude and a latitude, such as -68, -20.`;
};
$("line").onsubmit = (event) => {
  event.preventDefault();
  const [from, to] = [numbers($("from").value, 2), numbers($("to").value, 2)];
  if (from && to && greatCircle([...from, ...to])) update({ line: [...from, ...to], near: [+$("near").value] });
  else $("problem").textContent = "Each end needs a longitude and a latitude, and the two may be neither the same nor antipodal.";
};
for (const key of ["show", "minus"]) $(key).onchange = () => update({ [key]: $(key).value });
$("picks").onchange = () => update({ picks: $("picks").checked ? "1" : "0" });
$("in").onclick = () => zoom(0.5);
$("out").onclick = () => zoom(2);
$("reset").onclick = () => move(defaults.view);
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
