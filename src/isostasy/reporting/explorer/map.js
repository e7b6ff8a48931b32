// Draw the map.
//
// Its coordinates x and y are usually longitude and latitude. The map then spans two
// turns of the globe, so that the date line can lie anywhere in the view. Above a pole
// it is Lambert's equal-area projection, whose coordinates are degrees of arc near that
// pole. A *point* is a pair [x, y], and a *trace* is Plotly's word for one thing drawn.

const FONT = { family: "system-ui, sans-serif", size: 12 };

// The margins are fixed, in pixels, so that a pointer's position gives its coordinates.
const MARGIN = { l: 38, r: 8, t: 4, b: 64, autoexpand: false };

// A polar view opens this high, in degrees of arc, and so down to 57° of latitude.
const POLAR_HEIGHT_DEG = 66;

// A polar view is resampled at each move. With this many columns that is still fluent.
const POLAR_COLUMNS = 420;

// A line that jumps further than this has left one edge of the map for the other.
const LONGEST_SEGMENT_DEG = 90;

// The northern and the southern side of a region's outline have this many points.
const REGION_SIDE_POINTS = 121;

// Picks that are closer together than this could not be told apart.
const PICK_SPACING_PIXELS = 7;

// In a wider view than this, the picks are drawn small.
const WIDE_VIEW_DEG = 150;

// The spacings that ticks may have, and the room that their labels need.
const TICK_STEPS_DEG = [1, 2, 5, 10, 20, 30, 60, 90];
const LONGITUDE_LABEL_PIXELS = 70;
const LATITUDE_LABEL_PIXELS = 40;

// A polar view has its latitudes along this meridian, which lies between two of the
// graticule's, and its longitudes at this latitude, just within its first view.
const LABEL_MERIDIAN = 105;
const LABEL_LATITUDE = 64;

const [coastLongitudes, coastLatitudes] = data.coast;
const coast = coastLongitudes.map((lon, i) =>
  lon === null ? null : [lon, coastLatitudes[i]],
);

// The last result of globeRaster, and the layers that it shows.
let keptRaster = { key: null, raster: null };

/** Return 1 in a view of the North Pole, and -1 in one of the South Pole. */
const poleSign = () => (state.pole === "N" ? 1 : -1);

/** Return the point of a place. Greenwich is down from 90°N, and up from 90°S. */
function project(lon, lat) {
  if (!state.pole) {
    const centre = state.view[0];
    return [centre + wrap(lon - centre), lat];
  }
  const fromPole = (90 - poleSign() * lat) * RADIAN;
  const radius = (2 * Math.sin(fromPole / 2)) / RADIAN;
  return [
    radius * Math.sin(lon * RADIAN),
    -poleSign() * radius * Math.cos(lon * RADIAN),
  ];
}

/** Return the place of a point of the map. */
function unproject(x, y) {
  if (!state.pole) return [x, clamp(y, -90, 90)];
  const radius = Math.hypot(x, y) * RADIAN;
  const fromPole = (2 * Math.asin(Math.min(radius / 2, 1))) / RADIAN;
  return [Math.atan2(x, -poleSign() * y) / RADIAN, poleSign() * (90 - fromPole)];
}

/** Return the view's edges and size in the map's coordinates, and its pixels. */
function frame() {
  const [x, y, width] = state.view;
  const pixelsWide = $("map").clientWidth - MARGIN.l - MARGIN.r;
  const pixelsHigh = $("map").clientHeight - MARGIN.t - MARGIN.b;
  const height = (width * pixelsHigh) / pixelsWide;

  // In longitude and latitude, the view stops at the poles.
  const farthestY = state.pole ? 90 : Math.max(90 - height / 2, 0);
  const centreY = clamp(y, -farthestY, farthestY);
  return {
    left: x - width / 2,
    right: x + width / 2,
    bottom: centreY - height / 2,
    top: centreY + height / 2,
    width,
    height,
    pixelsWide,
    pixelsHigh,
  };
}

/** Return whether a point lies within a frame. */
function isWithin({ left, right, bottom, top }, [x, y]) {
  return x >= left && x <= right && y >= bottom && y <= top;
}

/** Return the view in which the map opens, for a value of the state's `pole`. */
function firstView(pole) {
  if (!pole) return defaults.view;
  const { pixelsWide, pixelsHigh } = frame();
  return [0, 0, POLAR_HEIGHT_DEG * Math.max(pixelsWide / pixelsHigh, 1)];
}

/** Return the value on the map at a place: of one layer, or the difference of two. */
function shownAt(lon, lat) {
  const value = sample(layers.get(state.show), lon, lat);
  if (!state.minus) return value;
  return value - sample(layers.get(state.minus), lon, lat);
}

/** Sample the view on some columns of square cells, and return them as a heatmap's. */
function viewRaster(columns) {
  const { left, bottom, width, height } = frame();
  const step = width / columns;
  const x0 = left + step / 2;
  const y0 = bottom + step / 2;
  const valueAt = (row, column) =>
    shownAt(...unproject(x0 + column * step, y0 + row * step));
  const rows = Math.ceil(height / step);
  const z = range(rows, (row) => range(columns, (column) => valueAt(row, column)));
  return { z, x0, dx: step, y0, dy: step };
}

/** Return two turns of the globe, on the cells of its layers, as a heatmap's cells. */
function globeRaster() {
  // Panning and zooming do not change this raster.
  const key = `${state.show} ${state.minus}`;
  if (keptRaster.key === key) return keptRaster.raster;

  const rows = Math.max(
    layers.get(state.show).rows,
    layers.get(state.minus)?.rows ?? 0,
  );
  const step = 180 / rows;
  const z = range(rows, (row) => {
    const lat = (row + 0.5) * step - 90;
    const turn = range(2 * rows, (column) => shownAt((column + 0.5) * step, lat));
    return [...turn, ...turn];
  });
  const raster = { z, x0: step / 2 - 360, dx: step, y0: step / 2 - 90, dy: step };
  keptRaster = { key, raster };
  return raster;
}

/** Return the trace of the coloured field, with its colour bar. */
function heatmapTrace() {
  const raster = state.pole ? viewRaster(POLAR_COLUMNS) : globeRaster();
  const colorbar = {
    orientation: "h",
    yref: "container",
    y: 0,
    yanchor: "bottom",
    ypad: 0,
    len: 0.7,
    thickness: 10,
  };
  return { type: "heatmap", zsmooth: "fast", ...raster, ...colours(raster), colorbar };
}

/** Return the trace of a line through places. It breaks at nulls and at the edge. */
function lineTrace(places, line) {
  const points = [];
  let previous = null;
  for (const place of places) {
    const point = place && project(...place);
    if (point && previous) {
      const distance = Math.hypot(point[0] - previous[0], point[1] - previous[1]);
      if (distance > LONGEST_SEGMENT_DEG) points.push(null);
    }
    points.push(point);
    previous = point;
  }
  return { ...coordinates(points), mode: "lines", line };
}

/** Return the lists x and y of a trace through points. A null leaves a gap in both. */
function coordinates(points) {
  return {
    x: points.map((point) => point && point[0]),
    y: points.map((point) => point && point[1]),
  };
}

/** Label a longitude or a latitude. The hemispheres are "EW" or "NS". */
function tickLabel(degrees, hemispheres) {
  const wrapped = wrap(degrees);
  if (wrapped % 180 === 0) return `${Math.abs(wrapped)}°`;
  const [positive, negative] = hemispheres;
  return `${Math.abs(wrapped)}°${wrapped < 0 ? negative : positive}`;
}

/** Return the traces of a polar view's meridians and parallels, and their labels. */
function polarGraticuleTraces() {
  const parallels = range(8, (i) => poleSign() * (80 - 10 * i));
  const meridians = range(12, (i) => 30 * i - 180);

  // A circle has a point every 3°. A ray runs from the first circle to the equator.
  const circles = parallels.flatMap((lat) => [
    ...range(121, (i) => [3 * i, lat]),
    null,
  ]);
  const rays = meridians.flatMap((lon) => [[lon, parallels[0]], [lon, 0], null]);
  const lines = lineTrace([...circles, ...rays], { color: "#888", width: 0.5 });

  const labelPoints = [
    ...parallels.map((lat) => project(LABEL_MERIDIAN, lat)),
    ...meridians.map((lon) => project(lon, poleSign() * LABEL_LATITUDE)),
  ];
  const text = [
    ...parallels.map((lat) => tickLabel(lat, "NS")),
    ...meridians.map((lon) => tickLabel(lon, "EW")),
  ];
  const textfont = { size: 11, color: "#111", shadow: "0 0 3px #fff, 0 0 3px #fff" };
  return [lines, { ...coordinates(labelPoints), mode: "text", text, textfont }];
}

/** Return one pick of each table for every few pixels. More would slow the page. */
function visiblePicks() {
  if (state.picks !== "1") return [];
  const view = frame();
  const spacing = (PICK_SPACING_PIXELS * view.width) / view.pixelsWide;

  const pickByCell = new Map();
  for (const pick of picks) {
    const point = project(pick.lon, pick.lat);
    if (isWithin(view, point)) {
      const cell = point.map((coordinate) => Math.round(coordinate / spacing));
      pickByCell.set(`${pick.table} ${cell}`, pick);
    }
  }
  return [...pickByCell.values()];
}

/** Return the trace of the picks. On a Moho, they take the colours of its heatmap. */
function picksTrace({ colorscale, zmin, zmax }) {
  const visible = visiblePicks();
  const marker = {
    symbol: visible.map((pick) => symbolOf(pick.table).marker),
    size: frame().width > WIDE_VIEW_DEG ? 4 : 7,
    line: { color: "#111", width: 0.5 },
    color: "#fff",
  };
  if (mohos.includes(layers.get(state.show)) && !state.minus) {
    const depths = visible.map((pick) => pick.depth);
    Object.assign(marker, { color: depths, colorscale, cmin: zmin, cmax: zmax });
  }
  const points = visible.map((pick) => project(pick.lon, pick.lat));
  return { ...coordinates(points), mode: "markers", marker };
}

/** Return the trace of the cross at the chosen place. */
function placeTrace() {
  const line = { color: "#fff", width: 1 };
  const marker = { symbol: "cross", size: 11, color: "#c00", line };
  return { ...coordinates([project(...state.at)]), mode: "markers", marker };
}

/** Return the traces of the outline of the run's region, in black and white dashes. */
function regionTraces() {
  const [west, east, south, north] = data.region;
  const span = longitudeSpan(west, east);
  const shares = range(REGION_SIDE_POINTS, (i) => i / (REGION_SIDE_POINTS - 1));
  const longitudes = shares.map((share) => west + share * span);

  // Parallels are curved in a polar view, but meridians are straight in both views.
  const southSide = longitudes.map((lon) => [lon, south]);
  const northSide = longitudes.map((lon) => [lon, north]).toReversed();
  const outline = [...southSide, ...northSide, southSide[0]];
  return [
    lineTrace(outline, { color: "#111", width: 1.2 }),
    lineTrace(outline, { color: "#fff", width: 1.2, dash: "dot" }),
  ];
}

/** Return the layout of an axis of the map. The hemispheres are "EW" or "NS". */
function mapAxis(low, high, mostTicks, hemispheres) {
  const step = TICK_STEPS_DEG.find((size) => (high - low) / size < mostTicks) ?? 90;
  const first = Math.floor(low / step);
  let ticks = range(Math.ceil(high / step) - first + 1, (i) => (first + i) * step);
  if (hemispheres === "NS") ticks = ticks.filter((lat) => Math.abs(lat) <= 90);

  // A polar view has its labels on the map.
  if (state.pole) ticks = [];
  return {
    range: [low, high],
    tickvals: ticks,
    ticktext: ticks.map((degrees) => tickLabel(degrees, hemispheres)),
    showgrid: false,
    zeroline: false,
    fixedrange: true,
  };
}

/** Draw the map. Plotly only draws it: controls.js answers the pointer and the keys. */
function drawMap() {
  const heatmap = heatmapTrace();
  const sectionPlaces = greatCircle(state.line).points.map(({ lon, lat }) => [
    lon,
    lat,
  ]);
  const traces = [
    heatmap,
    lineTrace(coast, { color: "#111", width: 0.6 }),
    picksTrace(heatmap),
    lineTrace(sectionPlaces, { color: "#fff", width: 4 }),
    lineTrace(sectionPlaces, { color: "#c00", width: 2 }),
    placeTrace(),
  ];
  if (data.region) traces.push(...regionTraces());
  if (state.pole) traces.push(...polarGraticuleTraces());

  const { left, right, bottom, top, pixelsWide, pixelsHigh } = frame();
  const layout = {
    font: FONT,
    margin: MARGIN,
    showlegend: false,
    plot_bgcolor: "#eee",
    width: $("map").clientWidth,
    height: $("map").clientHeight,
    xaxis: mapAxis(left, right, pixelsWide / LONGITUDE_LABEL_PIXELS, "EW"),
    yaxis: mapAxis(bottom, top, pixelsHigh / LATITUDE_LABEL_PIXELS, "NS"),
  };

  // Unlike Plotly's own title, this one can wrap on a narrow screen.
  $("quantity").textContent = colourBarTitle();
  return Plotly.react("map", traces, layout, { staticPlot: true });
}
