// Plotly reads its labels as markup, so a user's text goes into a chart only by `plain`.
"use strict";

const ARRAYS = { f4: Float32Array, f8: Float64Array, i2: Int16Array, i1: Int8Array };
const BURN = "#d1361f", PART = "#f0a35e", COAST = "#27384d", ACCENT = "#1b64a8";
const CONFIG = {
  responsive: true, displaylogo: false, displayModeBar: matchMedia("(min-width: 700px)").matches && "hover",
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
};
const LEGEND = { showlegend: true, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" } };
const UNIX_MJD = 40587;

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent, (_, value) => {
  if (!value?.packed) return value;
  const bytes = Uint8Array.from(atob(value.data), (letter) => letter.charCodeAt(0));
  return Array.from(new ARRAYS[value.packed](bytes.buffer));
});

function date(mjd) {
  const moment = new Date(Math.round((mjd - UNIX_MJD) * 86400) * 1000);
  return moment.toISOString().slice(0, -5).replace("T00:00:00", "").replace("T", " ");
}

const short = (number) => String(Number(number.toPrecision(6)));
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const axis = (text, more) => ({ title: { text }, zeroline: false, automargin: true, ...more });
const layout = (more) => ({
  font: { family: "system-ui, sans-serif", color: "#1d2733" },
  margin: { l: 50, r: 10, t: 24, b: 45 },
  hoverlabel: { bgcolor: "white", align: "left" },
  showlegend: false,
  ...more,
});

function cellText(chart, cell) {
  const x = chart.x[cell % chart.x.length] + (chart.shift_x?.[cell] ?? 0);
  const y = chart.y[Math.floor(cell / chart.x.length)] + (chart.shift_y?.[cell] ?? 0);
  const days = chart.by_arrival ? y - x : y;
  const when = [`Departure ${date(x)}`, `Arrival ${date(x + days)}`, `${short(days)} days`].join("<br>");
  if (Number.isNaN(chart.fields[0].values[cell])) {
    return `<b>${chart.blanks[chart.status[cell]]?.[0] ?? "No transfer"}</b><br>${when}`;
  }
  const told = chart.fields.map(({ name, unit, decimals, values }) => `${name} ${values[cell].toFixed(decimals)} ${unit}`);
  return `<b>${told.join("<br>")}</b><br>${when}, ${chart.revs[cell]} rev.`;
}

// The bands differ in width, so the colour axis counts bands, from the best.
function band(levels, value) {
  if (Number.isNaN(value)) return null;
  const top = levels.length - 1, sign = Math.sign(levels[top] - levels[0]);
  const past = levels.findIndex((level) => sign * level > sign * value);
  if (past < 0) return top + Math.min((value - levels[top]) / (levels[top] - levels[top - 1]), 0.99);
  const low = Math.max(past - 1, 0);
  return low + (value - levels[low]) / (levels[low + 1] - levels[low]);
}

const stepped = (colours) => colours.flatMap((colour, i) => [[i / colours.length, colour], [(i + 1) / colours.length, colour]]);

function drawPorkchop(chart, [starX, starY]) {
  const { values } = chart.fields[0], count = chart.colours.length;
  const upward = (y) => (chart.by_arrival ? date(y) : y);
  const x = chart.x.map(date), y = chart.y.map(upward);
  const xaxis = axis("Departure (TDB)", { type: "date", showgrid: false });
  const yaxis = axis(chart.by_arrival ? "Arrival (TDB)" : "Flight time (days)", { showgrid: false });
  if (x.length === 1 || y.length === 1) {
    const text = values.map((_, cell) => cellText(chart, cell));
    const curve = { x: x.length > 1 ? x : y, y: values, text, hoverinfo: "text", mode: "lines+markers" };
    const axes = { xaxis: x.length > 1 ? xaxis : yaxis, yaxis: axis(chart.caption) };
    return Plotly.react("porkchop", [curve], layout(axes), CONFIG);
  }
  const grid = (of) => y.map((_, row) => x.map((_, column) => of(row * x.length + column)));
  const reasons = Object.keys(chart.blanks).map(Number);
  const blanks = {
    x, y, type: "heatmap", hoverinfo: "skip", showscale: false, zmin: 0, zmax: reasons.length,
    z: grid((cell) => (reasons.includes(chart.status[cell]) ? reasons.indexOf(chart.status[cell]) + 0.5 : null)),
    colorscale: stepped(reasons.map((status) => chart.blanks[status][1])), visible: reasons.length > 0,
  };
  const colours = {
    x, y, z: grid((cell) => band(chart.levels, values[cell])), zmin: 0, zmax: count, colorscale: stepped(chart.colours),
  };
  const cells = {
    ...colours, type: "heatmap", text: grid((cell) => cellText(chart, cell)), hoverinfo: "text",
    colorbar: {
      title: { text: chart.caption, side: "right" }, thickness: 14, outlinewidth: 0, xpad: 4,
      tickvals: chart.levels.map((_, i) => i), ticktext: chart.levels.map(short),
    },
  };
  const contour = { type: "contour", hoverinfo: "skip", showscale: false, connectgaps: false };
  const bands = {
    ...colours, ...contour, contours: { start: 1, end: count - 1, size: 1 }, line: { width: 0.4, color: "rgba(0,0,0,0.35)" },
  };
  const traces = [blanks, cells, bands];
  if (chart.lines?.levels.length > 1) {
    const { levels, colour } = chart.lines;
    traces.push({
      x, y, ...contour, z: grid((cell) => (values[cell] <= chart.levels.at(-1) ? chart.fields[1].values[cell] : null)),
      contours: { start: levels[0], end: levels.at(-1), size: levels[1] - levels[0], coloring: "none",
        showlabels: true, labelfont: { color: "white", size: 12, shadow: "0 0 3px black" } },
      line: { color: colour, width: 1 },
    });
  }
  traces.push({
    x: [date(starX)], y: [upward(starY)], mode: "markers", hoverinfo: "skip", cliponaxis: false,
    marker: { symbol: "star", size: 17, color: "#e8112d", line: { color: "white", width: 1.2 } },
  });
  Object.assign(xaxis, { range: [x[0], x.at(-1)] });
  Object.assign(yaxis, { range: [y[0], y.at(-1)] });
  return Plotly.react("porkchop", traces, layout({ xaxis, yaxis }), CONFIG);
}

function drawSpace(flight, solid) {
  const trace = ([x, y, z], name, more) => ({
    x, y, ...(solid && { z, type: "scatter3d" }), name, mode: "lines", hoverinfo: "skip", ...more,
  });
  const line = (color, width) => ({ line: { color, width: solid ? 2 * width : width } });
  const marks = (color, symbol) => ({ mode: "markers", marker: { color, symbol, size: solid ? 5 : 10 } });
  const end = (which) => flight.ends.map((values) => [values[which]]);
  const parts = [[flight.coast, "Coast", COAST, 1.3], [flight.part, "Under half thrust", PART, 2], [flight.burn, "Burn", BURN, 3]];
  const traces = [
    ...flight.orbits.map((ring, i) => trace(ring, "Orbits", { ...line("#b0b0b0", 1), showlegend: !i })),
    ...parts.filter(([points]) => points).map(([points, name, ...style]) => trace(points, name, line(...style))),
    trace([[0], [0], [0]], "Centre", { ...marks("#f5c518", "circle"), showlegend: false }),
    trace(end(0), "Departure", marks("#2a9d6f", "circle")),
    ...flight.meetings.map(({ at, name, colour, symbol }) => trace(at, name, marks(colour, solid ? "diamond" : symbol))),
    trace(end(1), "Arrival", marks("#5b3a9b", "square")),
  ];
  const [xaxis, yaxis, zaxis] = [..."xyz"].map((name) => axis(`${name} (${flight.unit})`));
  const frame = solid
    ? { scene: { xaxis, yaxis, zaxis, aspectratio: { x: 1, y: 1, z: 0.45 } }, margin: { l: 0, r: 0, t: 50, b: 0 } }
    : { xaxis, yaxis: { ...yaxis, scaleanchor: "x" }, margin: { l: 50, r: 10, t: 50, b: 45 } };
  return Plotly.newPlot("space", traces, layout({ ...frame, ...LEGEND }), CONFIG);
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

// A point for each row that the search leaves, by the rows' positions.
function drawOverview({ x, y, across, caption }, names, positions, picked) {
  const at = (values) => positions.map((position) => values[position]);
  const points = {
    x: at(x), y: at(y), text: at(names).map(plain), customdata: positions, mode: "markers",
    hovertemplate: "<b>%{text}</b><br>%{y:.5g} in %{x:.5g} days<extra></extra>",
    marker: {
      size: positions.map((position) => (position === picked ? 14 : 8)), opacity: 0.8,
      color: positions.map((position) => (position === picked ? "#e8112d" : ACCENT)),
    },
  };
  const axes = { xaxis: axis(across), yaxis: axis(caption), hovermode: "closest" };
  return Plotly.react("overview", [points], layout(axes), CONFIG);
}

function drawCurves(place, { across, up, curves, ticks, steps, marked }) {
  const traces = curves.map(({ name, x, y, notes, colour }) => ({
    x, y, name: plain(name), text: notes.map(plain), mode: marked ? "lines+markers" : "lines",
    line: { color: colour, shape: steps ? "hv" : "linear" }, marker: { size: steps ? 4 : 7 },
    hovertemplate: "<b>%{y:.6g}</b> at %{x:.6g}<br>%{text}<extra></extra>",
  }));
  const axes = { xaxis: axis(across, { tickvals: ticks ?? undefined }), yaxis: axis(up), hovermode: "closest" };
  return Plotly.react(place, traces, layout({ ...axes, ...LEGEND, showlegend: curves.length > 1 }), CONFIG);
}
