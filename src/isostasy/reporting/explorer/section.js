// Draw the cross-section, and save its values. Distances and depths are in km.

// On a narrower screen than this, the legend stands above the section.
const NARROW_PIXELS = 700;

// The kind of line for the Mohos of each group.
const MOHO_DASHES = { Models: "solid", References: "dot", Sweeps: "dash" };

// Appended to a colour, these hexadecimal digits make it 15% opaque.
const FAINT = "26";

/** Return a layer's value at each point of a line from greatCircle. */
function valuesAlong(line, layer) {
  return line.points.map(({ lon, lat }) => sample(layer, lon, lat));
}

/** Return the picks near a line, each with its distance `km` along it. */
function picksNear(line) {
  const near = [];
  for (const pick of picks) {
    const { along, across } = line.locate(pick.lon, pick.lat);
    if (along >= 0 && along <= line.length && Math.abs(across) <= state.near[0]) {
      near.push({ ...pick, km: along });
    }
  }
  return near;
}

/** Return the trace of a curve along a line. The options are Plotly's. */
function curveTrace(line, values, options) {
  const distances = line.points.map((point) => point.km);
  return { x: distances, y: values, mode: "lines", ...options };
}

/** Return the trace that fills the space between two curves along a line. */
function bandTrace(line, top, bottom, options) {
  const distances = line.points.map((point) => point.km);
  return {
    x: [...distances, ...distances.toReversed()],
    y: [...top, ...bottom.toReversed()],
    fill: "toself",
    mode: "none",
    hoverinfo: "skip",
    ...options,
  };
}

/** Return the traces of the upper panel: the observed and the refined gravity. */
function gravityTraces(line) {
  const greys = { observed: "#888", refined: "#111" };
  return Object.entries(greys).map(([kind, color]) => {
    const gravity = valuesAlong(line, layers.get(`gravity:${kind}`));
    const options = {
      name: `${kind} gravity`,
      line: { color, width: 1.5 },
      yaxis: "y2",
    };
    return curveTrace(line, gravity, options);
  });
}

/** Return the traces of the surface and, on the Earth, of water, ice and sediments. */
function surfaceTraces(line) {
  const heights = valuesAlong(line, layers.get("crust:relief"));
  const surface = heights.map((height) => -height);
  const options = { name: "surface", line: { color: "#5b4632", width: 1 } };
  const surfaceTrace = curveTrace(line, surface, options);
  if (!layers.has("crust:ice")) return [surfaceTrace];

  const ice = valuesAlong(line, layers.get("crust:ice"));
  const sediments = valuesAlong(line, layers.get("crust:sediments"));
  const topOfWater = surface.map((depth) => Math.min(depth, 0));
  const bed = surface.map((depth, i) => depth + ice[i]);
  const basement = bed.map((depth, i) => depth + sediments[i]);
  return [
    bandTrace(line, topOfWater, surface, { name: "water", fillcolor: "#a9cdea" }),
    bandTrace(line, surface, bed, { name: "ice", fillcolor: "#c9f3f0" }),
    bandTrace(line, bed, basement, { name: "sediments", fillcolor: "#e3cc8f" }),
    surfaceTrace,
  ];
}

/** Return the traces of one of the `mohos`: its band of ± one sigma, and its depth. */
function mohoTraces(line, layer, index) {
  const depths = valuesAlong(line, layer);
  const color = data.colours[index % data.colours.length];
  const traces = [];

  // One legend group lets a click on the legend hide the band with its curve.
  const legendgroup = layer.key;
  if (sigmaOf(layer)) {
    const sigmas = valuesAlong(line, sigmaOf(layer));
    const top = depths.map((depth, i) => depth - sigmas[i]);
    const bottom = depths.map((depth, i) => depth + sigmas[i]);
    const options = { fillcolor: color + FAINT, legendgroup, showlegend: false };
    traces.push(bandTrace(line, top, bottom, options));
  }

  // The first Moho is the most refined one, and stands out.
  const width = index === 0 ? 2.5 : 1.3;
  const dash = MOHO_DASHES[layer.group];
  const options = { name: layer.label, line: { color, width, dash }, legendgroup };
  traces.push(curveTrace(line, depths, options));
  return traces;
}

/** Return a trace for each table, with its picks near a line and their error bars. */
function sectionPickTraces(line) {
  const near = picksNear(line);
  return pickTables.map((table) => {
    const inTable = near.filter((pick) => pick.table === table);
    const sigmas = inTable.map((pick) => pick.sigma);
    return {
      x: inTable.map((pick) => pick.km),
      y: inTable.map((pick) => pick.depth),
      name: table,
      mode: "markers",
      hoverinfo: "skip",
      marker: { color: "#111", size: 5, symbol: symbolOf(table).marker },
      error_y: { array: sigmas, thickness: 0.6, width: 0, color: "#555" },
    };
  });
}

/** Return the layout of an axis of the section. */
function sectionAxis(title, options) {
  const common = { zeroline: false, hoverformat: ".1f", fixedrange: true };
  return { title: { text: title }, ...common, ...options };
}

/** Draw the section along the state's line, with its gravity in a panel above it. */
function drawSection() {
  const line = greatCircle(state.line);
  const traces = [
    ...gravityTraces(line),
    ...surfaceTraces(line),
    ...mohos.flatMap((layer, index) => mohoTraces(line, layer, index)),
    ...sectionPickTraces(line),
  ];

  const legend = { tracegroupgap: 0, traceorder: "normal" };
  if ($("section").clientWidth < NARROW_PIXELS) {
    // In this small font two entries fit side by side, even on a telephone.
    const above = { orientation: "h", y: 1.04, yanchor: "bottom" };
    const columns = { entrywidthmode: "fraction", entrywidth: 0.48 };
    Object.assign(legend, above, columns, { font: { size: 10 } });
  }

  const start = state.line.slice(0, 2).join(", ");
  const end = state.line.slice(2).join(", ");
  const layout = {
    font: FONT,
    margin: { l: 58, r: 8, t: 20, b: 42 },
    hovermode: "x unified",
    width: $("section").clientWidth,
    height: $("section").clientHeight,
    legend,
    xaxis: sectionAxis(`distance from ${start} to ${end} (km)`, {
      range: [0, line.length],
    }),
    yaxis: sectionAxis("depth (km)", { autorange: "reversed", domain: [0, 0.7] }),
    yaxis2: sectionAxis("gravity (mGal)", { domain: [0.76, 1] }),
  };
  const options = { displayModeBar: false, doubleClick: false, showTips: false };
  return Plotly.react("section", traces, layout, options);
}

/** Return a number as a cell of a CSV file, which is empty for a gap. */
function numberCell(value) {
  return Number.isFinite(value) ? Number(value.toFixed(3)) : "";
}

/**
 * Return text as a cell of a CSV file.
 *
 * Tables and sweeps are named by the user. Unquoted, a comma in such a name would start
 * a new cell, and so perhaps a formula.
 */
function textCell(text) {
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Return the section as CSV, with a row for each point of its line and each pick. */
function sectionCsv() {
  const line = greatCircle(state.line);
  const saved = data.layers.filter((layer) => layer.group !== "Corrections");
  const names = saved.map((layer) => {
    return textCell(`${layer.key.replace(":", "_")}_${layer.unit.toLowerCase()}`);
  });
  const rows = [
    ["kind", "distance_km", "lon", "lat", ...names, "pick_depth_km", "pick_sigma_km"],
  ];

  for (const { km, lon, lat } of line.points) {
    const values = saved.map((layer) => sample(layer, lon, lat));
    rows.push(["profile", ...[km, lon, lat, ...values].map(numberCell), "", ""]);
  }

  const blanks = saved.map(() => "");
  for (const { km, lon, lat, depth, sigma, table } of picksNear(line)) {
    const kind = textCell(`pick of ${table}`);
    rows.push([kind, numberCell(km), lon, lat, ...blanks, depth, sigma || ""]);
  }
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

/** Download the values of the section as section.csv. */
function saveSectionCsv() {
  const file = new Blob([sectionCsv()], { type: "text/csv" });
  create("a", { href: URL.createObjectURL(file), download: "section.csv" }).click();
}

/** Download the drawing of the section as section.png, at twice its size on screen. */
function saveSectionImage() {
  const options = { format: "png", filename: "section", scale: 2 };
  return Plotly.downloadImage("section", { ...options, width: null, height: null });
}
