
// The page around the charts: picking, searching and sorting rows, and fitting the table.

const table = element("listing"), rows = [...table.querySelectorAll("tbody tr")];
const headings = [...table.querySelectorAll("th")];
const nameOf = (row) => [...row.querySelectorAll(".name")].map((cell) => cell.textContent).join(" to ");
const folded = (text) => text.toLowerCase().replace(/[\s()]/g, ""); // "2020fw" finds "(2020 FW1)"
const shown = { view: null, position: null, solid: false, allColumns: false, drawing: Promise.resolve() };

function made(tag, text, ...children) {
  const node = document.createElement(tag);
  node.append(text, ...children);
  return node;
}

function keyItem(text, colour, kind) {
  const swatch = made("i", kind === "star" ? "★" : "");
  swatch.className = kind;
  swatch.style.setProperty("--colour", colour);
  return made("span", swatch, text);
}

function describe(chooser, view, chart) {
  const cells = [...(chooser.cells ?? [])].map((cell, i) => [headings[i].textContent, cell]).slice(1);
  const told = cells.filter(([, cell]) => cell.textContent && !cell.classList.contains("name"));
  element("details").replaceChildren(...told.map(([name, cell]) => made("div", made("dt", name), made("dd", cell.textContent))));
  element("view-title").textContent = view?.title ?? nameOf(chooser);
  element("caption").textContent = view?.caption ?? "This row has no charts. A report made with a greater --charts has them.";
  const blanks = new Map(Object.values(chart?.blanks ?? {}));
  const items = [...blanks].map(([text, colour]) => keyItem(text, colour, "patch"));
  if (chart?.lines) items.push(keyItem(chart.lines.caption, chart.lines.colour, "line"));
  element("key").replaceChildren(keyItem("This transfer", "#e8112d", "star"), ...items);
  element("view").hidden = false;
  element("grid").hidden = !chart;
  element("thinned").hidden = !chart?.shift_x;
  element("flight").hidden = !view?.flight;
  element("history").hidden = !view?.flight?.push.some(Boolean);
}

function show(chooser) {
  const position = (shown.position = Number(chooser.dataset.view));
  const view = (shown.view = data.views[position]), chart = data.porkchops?.[view?.porkchop];
  delete document.body.dataset.drawn;
  for (const other of [element("whole"), ...rows]) other.setAttribute("aria-current", other === chooser);
  describe(chooser, view, chart);
  // One drawing at a time, and only the last row's, so that quick clicks cannot leave another's charts.
  shown.drawing = shown.drawing.then(async () => {
    if (shown.position !== position) return;
    if (chart) await drawPorkchop(chart, view.star);
    if (view?.flight) await drawSpace(view.flight, shown.solid);
    if (!element("history").hidden) await drawHistory(view.flight);
    await showOverview();
    if (shown.position === position) document.body.dataset.drawn = position;
  });
}

async function showOverview() {
  if (!data.overview) return;
  const positions = rows.flatMap((row, position) => (row.hidden ? [] : [position]));
  const chart = await drawOverview(data.overview, rows.map(nameOf), positions, shown.position);
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points }) => {
    show(rows[points[0].customdata]);
    element("view").scrollIntoView({ behavior: "smooth" });
  });
}

function search() {
  const wanted = folded(element("search").value);
  for (const row of rows) {
    row.hidden = ![...row.querySelectorAll(".text")].some((cell) => folded(cell.textContent).includes(wanted));
  }
  const found = rows.filter((row) => !row.hidden).length;
  element("matches").textContent = wanted ? `${found} of the ${rows.length} rows listed here match.` : "";
  showOverview();
}

function sortBy(heading) {
  const collator = new Intl.Collator("en", { numeric: true });
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const sorted = [...rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent; // blanks last
    if (a.dataset.order === undefined) return sign * collator.compare(a.textContent, b.textContent);
    return sign * (a.dataset.order - b.dataset.order);
  });
  for (const row of sorted) table.tBodies[0].append(row);
}

// The columns go by importance, so those that do not fit are taken off the end, and counted.
function fit() {
  const keep = (count) => {
    element("fitting").textContent = `#listing tr > :nth-child(n + ${count + 1}) { display: none; }`;
  };
  const least = headings.filter((heading) => heading.classList.contains("name")).length + 2;
  let count = headings.length;
  keep(count);
  while (count > least && table.offsetWidth > table.parentElement.clientWidth) keep(--count);
  const more = headings.length - count;
  element("columns").hidden = !more;
  element("columns").textContent = shown.allColumns ? "Fit the screen" : `Show ${more} more column${more > 1 ? "s" : ""}`;
  if (shown.allColumns) keep(headings.length);
}

element("results").hidden = !rows.length;
element("modes").hidden = !document.createElement("canvas").getContext("webgl");
element("whole").hidden = !(element("whole").dataset.view in data.views);
element("doubts").hidden = !table.querySelector(".doubtful");
element("search").hidden = rows.length < 2;
element("search").oninput = search;
element("overview-section").hidden = !data.overview;
element("panels").hidden = !data.panels?.length;
element("columns").onclick = () => {
  shown.allColumns = !shown.allColumns;
  fit();
};
for (const heading of headings) heading.onclick = () => sortBy(heading);
for (const chooser of [element("whole"), ...rows]) {
  chooser.onclick = () => show(chooser);
  chooser.onkeydown = (event) => { if (event.key === "Enter") show(chooser); };
}
for (const button of element("modes").children) {
  button.onclick = () => {
    shown.solid = button.dataset.mode === "solid";
    for (const other of element("modes").children) other.setAttribute("aria-pressed", other === button);
    drawSpace(shown.view.flight, shown.solid);
  };
}
addEventListener("resize", fit);
fit();
const frames = (data.panels ?? []).map(({ title }) => made("div", made("h2", title), made("div", "")));
element("panels").append(...frames);
frames.forEach((frame, i) => drawCurves(frame.lastChild, data.panels[i]));
(element("whole").hidden ? rows[0] : element("whole"))?.click();
