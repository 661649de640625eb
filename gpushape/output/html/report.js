// Plotly reads its labels as markup, so no user's text goes into a chart: names go by textContent.
"use strict";

const ARRAYS = { f4: Float32Array, f8: Float64Array, i2: Int16Array, i1: Int8Array };
const BURN = "#d1361f", COAST = "#27384d";
const CONFIG = {
  responsive: true, displaylogo: false, showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
};
const UNIX_MJD = 40587;

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent, (_, value) => {
  if (!value?.packed) return value;
  const bytes = Uint8Array.from(atob(value.data), (letter) => letter.charCodeAt(0));
  return Array.from(new ARRAYS[value.packed](bytes.buffer));
});
const choosers = [...document.querySelectorAll("#whole, tr[data-view]")].filter((one) => one.dataset.view in data.views);
const shown = { view: null, mode: "above" };

function date(mjd) {
  const moment = new Date(Math.round((mjd - UNIX_MJD) * 86400) * 1000);
  return moment.toISOString().slice(0, -5).replace("T00:00:00", "").replace("T", " ");
}

const short = (number) => String(Number(number.toPrecision(6)));
const axis = (text, more) => ({ title: { text }, zeroline: false, automargin: true, ...more });
const layout = (more) => ({
  font: { family: "system-ui, sans-serif", color: "#1d2733" },
  margin: { l: 60, r: 10, t: 28, b: 45 },
  hoverlabel: { bgcolor: "white", align: "left" },
  showlegend: false,
  ...more,
});

function cellText(chart, cell) {
  const x = chart.own_x?.[cell] ?? chart.x[cell % chart.x.length];
  const y = chart.own_y?.[cell] ?? chart.y[Math.floor(cell / chart.x.length)];
  const days = chart.by_arrival ? y - x : y, dv = chart.dv_km_s[cell];
  const when = [`Departure ${date(x)}`, `Arrival ${date(x + days)}`, `${short(days)} days`];
  if (Number.isNaN(dv)) return [`<b>${data.statuses[chart.status[cell]]}</b>`, ...when].join("<br>");
  const burnt = chart.propellant_kg ? `${chart.propellant_kg[cell].toFixed(2)} kg, ` : "";
  return `<b>${burnt}${dv.toFixed(3)} km/s</b><br>${when.join("<br>")}, ${chart.revs[cell]} rev.`;
}

// The bands differ in width, so the colour axis counts bands.
function band(levels, value) {
  if (Number.isNaN(value)) return null;
  const above = levels.findIndex((level) => level > value), top = levels.length - 1;
  if (above < 0) return top + Math.min((value - levels[top]) / (levels[top] - levels[top - 1]), 0.99);
  const low = Math.max(above - 1, 0);
  return low + (value - levels[low]) / (levels[low + 1] - levels[low]);
}

function drawPorkchop(chart, [starX, starY]) {
  const values = chart[chart.quantity], count = chart.colours.length;
  const caption = chart.propellant_kg ? "Propellant (kg)" : "ΔV (km/s)";
  const upward = (y) => (chart.by_arrival ? date(y) : y);
  const x = chart.x.map(date), y = chart.y.map(upward);
  const xaxis = axis("Departure (TDB)", { type: "date", showgrid: false });
  const yaxis = axis(chart.by_arrival ? "Arrival (TDB)" : "Flight time (days)", { showgrid: false });
  if (x.length === 1 || y.length === 1) {
    const text = values.map((_, cell) => cellText(chart, cell));
    const curve = { x: x.length > 1 ? x : y, y: values, text, hoverinfo: "text", mode: "lines+markers" };
    const axes = { xaxis: x.length > 1 ? xaxis : yaxis, yaxis: axis(caption) };
    return Plotly.react("porkchop", [curve], layout(axes), CONFIG);
  }
  const grid = (of) => y.map((_, row) => x.map((_, column) => of(row * x.length + column)));
  const colours = {
    x, y, z: grid((cell) => band(chart.levels, values[cell])), zmin: 0, zmax: count,
    colorscale: chart.colours.flatMap((colour, i) => [[i / count, colour], [(i + 1) / count, colour]]),
  };
  const cells = {
    ...colours, type: "heatmap", text: grid((cell) => cellText(chart, cell)), hoverinfo: "text",
    colorbar: {
      title: { text: caption, side: "right" }, thickness: 16, outlinewidth: 0,
      tickvals: chart.levels.map((_, i) => i), ticktext: chart.levels.map(short),
    },
  };
  const bands = {
    ...colours, type: "contour", hoverinfo: "skip", showscale: false, connectgaps: false,
    contours: { start: 1, end: count - 1, size: 1 }, line: { width: 0.4, color: "rgba(0,0,0,0.35)" },
  };
  const star = {
    x: [date(starX)], y: [upward(starY)], mode: "markers", hoverinfo: "skip", cliponaxis: false,
    marker: { symbol: "star", size: 17, color: "#e8112d", line: { color: "white", width: 1.2 } },
  };
  Object.assign(xaxis, { range: [x[0], x.at(-1)] });
  Object.assign(yaxis, { range: [y[0], y.at(-1)] });
  const frame = layout({ xaxis, yaxis, plot_bgcolor: "#e4e4e4" });
  return Plotly.react("porkchop", [cells, bands, star], frame, CONFIG);
}

function drawSpace(flight) {
  const solid = shown.mode === "solid";
  const trace = ([x, y, z], name, more) => ({
    x, y, ...(solid && { z, type: "scatter3d" }), name, mode: "lines", hoverinfo: "skip", ...more,
  });
  const line = (color, width) => ({ line: { color, width: solid ? 2 * width : width } });
  const marks = (color, symbol) => ({ mode: "markers", marker: { color, symbol, size: solid ? 5 : 10 } });
  const ends = (first, last) => flight.ends.map((values) => values.slice(first, last));
  const traces = [
    ...flight.orbits.map((ring, i) => trace(ring, "Orbits", { ...line("#b0b0b0", 1), showlegend: !i })),
    trace(flight.coast, "Coast", line(COAST, 1.3)),
    trace(flight.burn, "Burn", line(BURN, 3)),
    trace([[0], [0], [0]], "Centre", { ...marks("#f5c518", "circle"), showlegend: false }),
    trace(ends(0, 1), "Departure", marks("#2a9d6f", "circle")),
    trace(ends(1, -1), "Visit", marks("#f2b134", "diamond")),
    trace(ends(-1), "Arrival", marks("#5b3a9b", "square")),
  ];
  const [xaxis, yaxis, zaxis] = [..."xyz"].map((name) => axis(`${name} (${flight.unit})`));
  const frame = solid
    ? { scene: { xaxis, yaxis, zaxis, aspectratio: { x: 1, y: 1, z: 0.45 } }, margin: { l: 0, r: 0, t: 50, b: 0 } }
    : { xaxis, yaxis: { ...yaxis, scaleanchor: "x" }, margin: { l: 60, r: 10, t: 50, b: 45 } };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  return Plotly.newPlot("space", traces, layout({ ...frame, showlegend: true, legend }), CONFIG);
}

function drawHistory(flight) {
  const [name, unit] = flight.mass_kg ? ["Thrust", "N"] : ["Acceleration", "mm/s²"];
  const curve = (y, color, form) => ({
    x: flight.t_days, y, mode: "lines", line: { color, width: 1.6 },
    hovertemplate: `Day %{x:.1f}: ${form}<extra></extra>`,
  });
  const push = curve(flight.push, BURN, `%{y:.4g} ${unit}`);
  const traces = [{ ...push, fill: "tozeroy", fillcolor: "rgba(209,54,31,0.12)" }];
  const axes = { xaxis: axis("Days from departure"), yaxis: axis(`${name} (${unit})`) };
  if (flight.mass_kg) {
    traces.push({ ...curve(flight.mass_kg, COAST, "%{y:.2f} kg"), yaxis: "y2" });
    axes.xaxis.anchor = "y2";
    axes.yaxis.domain = [0.54, 1];
    axes.yaxis2 = axis("Mass (kg)", { domain: [0, 0.46] });
  }
  return Plotly.react("history", traces, layout({ ...axes, hovermode: "x" }), CONFIG);
}

async function show(row) {
  const view = (shown.view = data.views[row.dataset.view]), chart = data.porkchops[view.porkchop];
  delete document.body.dataset.drawn;
  for (const other of choosers) other.setAttribute("aria-current", other === row);
  element("view").hidden = false;
  element("view-title").textContent = view.title;
  element("caption").textContent = view.caption;
  element("porkchop").hidden = !chart;
  element("thinned").hidden = !chart?.own_x;
  element("flight").hidden = !view.flight;
  if (chart) await drawPorkchop(chart, view.star);
  if (view.flight) await Promise.all([drawSpace(view.flight), drawHistory(view.flight)]);
  document.body.dataset.drawn = row.dataset.view;
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], collator = new Intl.Collator("en", { numeric: true });
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent; // blanks last
    if (a.dataset.order === undefined) return sign * collator.compare(a.textContent, b.textContent);
    return sign * (a.dataset.order - b.dataset.order);
  });
  for (const row of rows) body.append(row);
}

element("heading").textContent = data.heading;
element("results").hidden = !document.querySelector("tbody");
element("modes").hidden = !document.createElement("canvas").getContext("webgl");
for (const heading of document.querySelectorAll("th")) heading.onclick = () => sortBy(heading);
for (const row of choosers) {
  row.hidden = false;
  row.onclick = () => show(row);
  row.onkeydown = (event) => { if (event.key === "Enter") show(row); };
}
for (const button of element("modes").children) {
  button.onclick = () => {
    shown.mode = button.dataset.mode;
    for (const other of element("modes").children) other.setAttribute("aria-pressed", other === button);
    drawSpace(shown.view.flight);
  };
}
(choosers.find((one) => one.id === "whole") ?? choosers[0])?.click();
