// Answer the pointer, the keys, the forms and the buttons, and then open the page.

// A pointer that moves no further than this has clicked, and not dragged.
const CLICK_PIXELS = 4;

// A button or a key changes the width of the view by the first factor, and a notch of
// the mouse wheel by the second.
const BUTTON_ZOOM = 2;
const WHEEL_ZOOM = 1.25;

// This many presses of an arrow key move the view by its width.
const PANS_PER_VIEW = 10;

// While the pointer is down: the point and the pixel where it started, and whether it
// has moved since.
let drag = null;

let isRedrawPending = false;

/** Return the point of the map under the pointer. */
function pointOf(event) {
  const box = $("map").getBoundingClientRect();
  const { left, top, width, height, pixelsWide, pixelsHigh } = frame();
  const shareAcross = (event.clientX - box.left - MARGIN.l) / pixelsWide;
  const shareDown = (event.clientY - box.top - MARGIN.t) / pixelsHigh;
  return [left + shareAcross * width, top - shareDown * height];
}

/** Return the place of a point of the map, with a longitude from -180 to 180. */
function placeOf(point) {
  const [lon, lat] = unproject(...point);
  return [wrap(lon), lat];
}

/** Return the point in the middle of the view. */
function viewCentre() {
  const { bottom, top } = frame();
  return [state.view[0], (bottom + top) / 2];
}

/** Return whether a drag draws a section. Otherwise it moves the map. */
const isDrawingSection = () => $("draw").ariaPressed === "true";

/** Change the view, and redraw once for each frame of the screen at most. */
function setView(view) {
  state.view = view;
  if (isRedrawPending) return;
  isRedrawPending = true;
  requestAnimationFrame(() => {
    isRedrawPending = false;
    update({});
  });
}

/** Move the view to the right and up, in the map's coordinates. */
function pan(right, up) {
  const [x, y] = viewCentre();
  setView([x + right, y + up, state.view[2]]);
}

/** Multiply the width of the view by a factor, and keep one point where it is. */
function zoom(factor, [fixedX, fixedY]) {
  const width = clamp(state.view[2] * factor, NARROWEST_VIEW_DEG, WIDEST_VIEW_DEG);
  const scale = width / state.view[2];
  const [x, y] = viewCentre();
  setView([fixedX + (x - fixedX) * scale, fixedY + (y - fixedY) * scale, width]);
}

/** Zoom about the chosen place, or about the centre if that place is out of view. */
function zoomAboutPlace(factor) {
  const point = project(...state.at);
  zoom(factor, isWithin(frame(), point) ? point : viewCentre());
}

// The pointer on the map

$("map").onpointerdown = (event) => {
  drag = { start: pointOf(event), x: event.clientX, y: event.clientY, hasMoved: false };
  $("map").setPointerCapture(event.pointerId);
};

$("map").onpointermove = (event) => {
  const point = pointOf(event);
  if (!drag) {
    listValues(...placeOf(point));
    return;
  }

  const distance = Math.hypot(event.clientX - drag.x, event.clientY - drag.y);
  if (distance > CLICK_PIXELS) drag.hasMoved = true;
  if (!drag.hasMoved) return;

  if (isDrawingSection()) {
    // Only the line on the map follows the pointer. The section is drawn at the end.
    const line = [...placeOf(drag.start), ...placeOf(point)];
    if (greatCircle(line)) state.line = line;
    setView(state.view);
  } else {
    pan(drag.start[0] - point[0], drag.start[1] - point[1]);
  }
};

$("map").onpointerup = (event) => {
  if (!drag) return;
  if (!drag.hasMoved) {
    update({ at: placeOf(pointOf(event)) });
  } else if (isDrawingSection()) {
    update({ line: state.line });
  }
  drag = null;
};

$("map").onpointercancel = () => {
  drag = null;
};

$("map").onpointerleave = () => listValues(...state.at);

$("map").onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM, pointOf(event));
};

// The keys on the map

$("map").onkeydown = (event) => {
  const step = state.view[2] / PANS_PER_VIEW;
  const actions = {
    ArrowLeft: () => pan(-step, 0),
    ArrowRight: () => pan(step, 0),
    ArrowUp: () => pan(0, step),
    ArrowDown: () => pan(0, -step),
    "+": () => zoomAboutPlace(1 / BUTTON_ZOOM),
    "=": () => zoomAboutPlace(1 / BUTTON_ZOOM),
    "-": () => zoomAboutPlace(BUTTON_ZOOM),
    Enter: () => update({ at: placeOf(viewCentre()) }),
  };

  // The browser keeps its own shortcuts, such as Ctrl and + to enlarge the page.
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
  if (event.key in actions && !isShortcut) {
    event.preventDefault();
    actions[event.key]();
  }
};

// The forms

$("place").onsubmit = (event) => {
  event.preventDefault();
  const text = $("at").value;
  const at = parseNumbers(text, 2);
  if (!at) {
    const problem = `“${text}” is not a longitude and a latitude, such as -68, -20.`;
    $("problem").textContent = problem;
    return;
  }

  // A view of less than the globe moves to the place.
  const width = state.view[2];
  const view = width < WIDEST_VIEW_DEG ? [...project(...at), width] : state.view;
  update({ at, view });
};

$("line").onsubmit = (event) => {
  event.preventDefault();
  const start = parseNumbers($("from").value, 2);
  const end = parseNumbers($("to").value, 2);
  if (start && end && greatCircle([...start, ...end])) {
    update({ line: [...start, ...end], near: [Number($("near").value)] });
  } else {
    $("problem").textContent =
      "Each end needs a longitude and a latitude, and the two may be neither the " +
      "same nor antipodal.";
  }
};

// The menus and the buttons

$("show").onchange = () => update({ show: $("show").value });
$("minus").onchange = () => update({ minus: $("minus").value });
$("picks").onchange = () => update({ picks: $("picks").checked ? "1" : "0" });
$("pole").onchange = () => {
  const pole = $("pole").value;
  update({ pole, view: firstView(pole) });
};

$("in").onclick = () => zoomAboutPlace(1 / BUTTON_ZOOM);
$("out").onclick = () => zoomAboutPlace(BUTTON_ZOOM);
$("reset").onclick = () => setView(firstView(state.pole));
$("draw").onclick = () => {
  $("draw").ariaPressed = String(!isDrawingSection());
  $("map").style.cursor = isDrawingSection() ? "crosshair" : "";
};
$("csv").onclick = saveSectionCsv;
$("png").onclick = saveSectionImage;

window.onhashchange = loadAddress;
window.onresize = () => Promise.all([drawMap(), drawSection()]);

// Opening the page

$("run").textContent = `“${data.run}”`;
$("datum").textContent = data.datum;
$("has-picks").hidden = picks.length === 0;
if (pickTables.length > 1) {
  const legend = pickTables.map((table) => `${symbolOf(table).text} ${table}`);
  $("has-picks").append(` (${legend.join(", ")})`);
}

await loadAddress();
document.body.dataset.ready = "true";
