// Keep what the page shows in its address, so that a view can be shared.
//
// The state has these keys:
//
//   show, minus  The keys of the layer on the map, and of one to subtract, or "".
//   picks        "1" if the map shows the picks, and "0" if not.
//   pole         "N" or "S" for a view from above that pole, and otherwise "".
//   view         [x, y, width]: the centre and the width, in the map's coordinates.
//   at           The place whose values are listed.
//   line         The longitude and the latitude of both ends of the section.
//   near         [km]: how far from the section a pick may lie to be drawn in it.

const NARROWEST_VIEW_DEG = 2;
const WIDEST_VIEW_DEG = 360;

// The map is about this many times as wide as it is high.
const MAP_ASPECT = 2.2;

// The first section of a wide region stays well short of its antipode.
const LONGEST_FIRST_SECTION_DEG = 120;

// A global run opens with a place in Tibet, and a section across it.
const TIBET = [88, 32];
const ACROSS_TIBET = [82, 18, 92, 46];

const defaults = defaultState();
let state;

/** Return the state in which the page opens, which is on the run's region if any. */
function defaultState() {
  const [west, east, south, north] = data.region ?? [-180, 180, -90, 90];
  const span = longitudeSpan(west, east);
  const lon = wrap(west + span / 2);
  const lat = (south + north) / 2;
  const width = Math.max(span, MAP_ASPECT * (north - south));
  const sectionEnd = west + Math.min(span, LONGEST_FIRST_SECTION_DEG);

  return {
    show: data.layers[0].key,
    minus: "",
    picks: "1",
    pole: "",
    view: [lon, lat, Math.min(width, WIDEST_VIEW_DEG)],
    at: data.region ? [lon, lat] : TIBET,
    line: data.region ? [wrap(west), lat, wrap(sectionEnd), lat] : ACROSS_TIBET,
    near: [50],
  };
}

/**
 * Read count numbers between commas or spaces, of which every second is a latitude.
 * Return null if the text holds anything else.
 */
function parseNumbers(text, count) {
  const words = (text ?? "").replaceAll("−", "-").split(/[\s,;]+/);
  const numbers = words.filter(Boolean).map(Number);
  const latitudes = numbers.filter((_, i) => i % 2 === 1);

  if (numbers.length !== count || !numbers.every(Number.isFinite)) return null;
  if (latitudes.some((lat) => Math.abs(lat) > 90)) return null;
  return numbers;
}

/** Show the state in the address, with defaults for what is missing or wrong. */
function loadAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  state = {};
  for (const [key, usual] of Object.entries(defaults)) {
    const text = address.get(key);
    const given = Array.isArray(usual) ? parseNumbers(text, usual.length) : text;
    state[key] = given ?? usual;
  }

  if (!layers.has(state.show)) state.show = defaults.show;
  if (!["N", "S"].includes(state.pole)) state.pole = "";
  if (!address.has("view")) state.view = firstView(state.pole);
  if (!greatCircle(state.line)) state.line = defaults.line;

  fillMenu("show", data.layers);
  return update({ ...state });
}

/** Write the state into the address, whose commas and colons stay readable. */
function saveAddress() {
  const query = new URLSearchParams(state).toString();
  const readable = query.replaceAll("%2C", ",").replaceAll("%3A", ":");
  history.replaceState(null, "", `#${readable}`);
}

/** Change some keys of the state, and redraw what depends on them. */
async function update(changes) {
  Object.assign(state, changes);

  // Only a layer in the same unit can be subtracted.
  if (layers.get(state.minus)?.unit !== layers.get(state.show).unit) state.minus = "";

  // Keep the view on the map, and the address short.
  const [x, y, width] = state.view;
  state.view = [
    state.pole ? clamp(x, -90, 90) : wrap(x),
    clamp(y, -90, 90),
    clamp(width, NARROWEST_VIEW_DEG, WIDEST_VIEW_DEG),
  ];
  for (const key of ["view", "at", "line"]) {
    state[key] = state[key].map((value) => Number(value.toFixed(3)));
  }
  saveAddress();

  $("problem").textContent = "";
  fillControls(changes);
  listValues(...state.at);
  const drawings = [drawMap()];
  if ("line" in changes || "near" in changes) drawings.push(drawSection());
  await Promise.all(drawings);
}

/** Offer some layers, by group, in the menu of the state's key "show" or "minus". */
function fillMenu(key, offered, firstOptions = []) {
  const groups = new Map();
  for (const layer of offered) {
    if (!groups.has(layer.group)) {
      groups.set(layer.group, create("optgroup", { label: layer.group }));
    }
    groups.get(layer.group).append(new Option(layer.label, layer.key));
  }
  $(key).replaceChildren(...firstOptions, ...groups.values());
  $(key).value = state[key];
}

/** Show the state in the controls. A field whose key is unchanged keeps its text. */
function fillControls(changes) {
  const shown = layers.get(state.show);
  if ("show" in changes) {
    const inSameUnit = data.layers.filter((layer) => layer.unit === shown.unit);
    fillMenu("minus", inSameUnit, [new Option("nothing", "")]);
  }
  if ("at" in changes) $("at").value = state.at.join(", ");
  if ("near" in changes) $("near").value = state.near[0];
  if ("line" in changes) {
    $("from").value = state.line.slice(0, 2).join(", ");
    $("to").value = state.line.slice(2).join(", ");
  }
  $("picks").checked = state.picks === "1";
  $("pole").value = state.pole;

  const cellSize = Number((180 / shown.rows).toFixed(3));
  $("note").textContent = `Cells of ${cellSize}°. ${shown.note}`;
}
