// The Gantt chart of plan.html, drawn with Plotly from the data that page.py puts in the page.
// Times are numbers: the shop's own units or, for a shop with dates, milliseconds since 1970.
"use strict";

const plan = JSON.parse(document.getElementById("plan").textContent);
const element = (id) => document.getElementById(id);
const chart = element("chart");

const ROWS_ON_A_PAGE = 60;
const HALF_BAR = 0.36; // of the height of a row
const PIXELS_A_CHARACTER = 6.5;
const LONGEST_LABEL = 28;
const TYPING_PAUSE = 200; // milliseconds without a key before a search begins
const LATE = "#c1121f";
const CHANGED = "#1d3fbb";

const view = { rows: "machine", page: 0, range: [plan.start, plan.end] };

// Text and times

// Plotly reads some HTML in labels, so a name must be escaped to stay text.
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function shortened(text) {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? characters.slice(0, LONGEST_LABEL - 1).join("") + "…" : text;
}

// Dates go to Plotly as text, as it would shift a number by the browser's time zone.
const toAxis = (time) => (plan.dated ? new Date(time).toISOString().slice(0, -1) : time);

function fromAxis(value) {
  if (!plan.dated) return value;
  const [day, clock = "00:00"] = value.split(/[ T]/);
  return Date.parse(`${day}T${clock.includes(":") ? clock : clock + ":00"}Z`);
}

function written(time) {
  return plan.dated ? toAxis(time).slice(0, 19).replace("T", " ").replace(/:00$/, "") : String(time);
}

function details(operation) {
  const job = plan.jobs[operation.job];
  const lines = [
    `on ${plan.machines[operation.machine].name}`,
    `${written(operation.start)} to ${written(operation.end)}`,
    ...(operation.family ? [`family ${operation.family}`] : []),
    ...operation.notes,
    job.note,
  ];
  return [`<b>${escaped(job.name)}</b>`, ...lines.map(escaped)].join("<br>");
}

// What is shown

const rowOf = (operation) => operation[view.rows];
const isChanged = (operation) => Boolean(operation.change);

// The operations that the search and the tick boxes pick, or null if nothing is asked for.
function picked() {
  const wanted = element("search").value.trim().toLowerCase();
  const [onlyLate, onlyChanged] = ["only-late", "only-changed"].map((id) => element(id)?.checked);
  if (!wanted && !onlyLate && !onlyChanged) return null;
  const names = (operation) =>
    [plan.jobs[operation.job].name, plan.machines[operation.machine].name, operation.family ?? ""]
      .map((name) => name.toLowerCase());
  // "J1" means that job alone if there is one, and not J10 as well.
  const exact = plan.operations.some((operation) => names(operation).includes(wanted));
  const fits = (name) => (exact && wanted ? name === wanted : name.includes(wanted));
  return new Set(plan.operations.filter((operation) =>
    names(operation).some(fits)
    && (!onlyLate || plan.jobs[operation.job].late)
    && (!onlyChanged || isChanged(operation))));
}

// The machines or jobs on this page of the chart. If they fill several pages, a search narrows them.
function rowsShown(chosen) {
  let rows = [...(view.rows === "machine" ? plan.machines : plan.jobs).keys()];
  if (chosen?.size && rows.length > ROWS_ON_A_PAGE) {
    const used = new Set([...chosen].map(rowOf));
    rows = rows.filter((row) => used.has(row));
  }
  const pages = Math.ceil(rows.length / ROWS_ON_A_PAGE);
  view.page = Math.max(0, Math.min(view.page, pages - 1));
  const first = view.page * ROWS_ON_A_PAGE;
  const shown = rows.slice(first, first + ROWS_ON_A_PAGE);
  element("pages").hidden = pages < 2;
  element("rows-shown").textContent = `${view.rows}s ${first + 1} to ${first + shown.length} of ${rows.length}`;
  return shown;
}

// Traces

// Many rectangles as one outline, which draws far quicker than a shape for each.
function rectangles(name, boxes, style, halfHeight = HALF_BAR) {
  const x = [], y = [];
  for (const [place, start, end] of boxes) {
    const [left, right, top, bottom] = [toAxis(start), toAxis(end), place - halfHeight, place + halfHeight];
    x.push(left, right, right, left, left, null);
    y.push(top, top, bottom, bottom, top, null);
  }
  return { type: "scatter", mode: "lines", fill: "toself", line: { width: 0 }, hoverinfo: "skip", name, x, y, ...style };
}

function markers(name, points, marker) {
  const [y, x] = [points.map(([place]) => place), points.map(([, time]) => toAxis(time))];
  return { type: "scatter", mode: "markers", hoverinfo: "skip", cliponaxis: false, name, x, y, marker };
}

function bars(operations, placeOf, isPicked) {
  // By job, the colour tells the machine.
  const colour = (operation) => plan.colours[(view.rows === "machine" ? operation.job : operation.machine) % plan.colours.length];
  return {
    type: "bar", orientation: "h", width: 2 * HALF_BAR, showlegend: false, hoverinfo: "text",
    base: operations.map((operation) => toAxis(operation.start)),
    x: operations.map((operation) => operation.end - operation.start),
    y: operations.map(placeOf),
    hovertext: operations.map(details),
    customdata: operations.map((operation) => operation.job),
    marker: {
      color: operations.map(colour),
      opacity: operations.map((operation) => (isPicked(operation) ? 1 : 0.15)),
      line: { color: "#444", width: 0.5 },
    },
  };
}

// Names on the bars that are wide enough for them at this zoom.
function labels(operations, placeOf) {
  const [from, to] = view.range;
  const pixelsAUnit = (0.9 * chart.clientWidth) / (to - from);
  const trace = { type: "scatter", mode: "text", hoverinfo: "skip", showlegend: false, textfont: { size: 11, color: "#111" }, x: [], y: [], text: [] };
  for (const operation of operations) {
    const owner = view.rows === "machine" ? plan.jobs[operation.job] : plan.machines[operation.machine];
    const [name, start, end] = [shortened(owner.name), Math.max(from, operation.start), Math.min(to, operation.end)];
    if ((end - start) * pixelsAUnit < (name.length + 0.5) * PIXELS_A_CHARACTER) continue;
    trace.x.push(toAxis((start + end) / 2));
    trace.y.push(placeOf(operation));
    trace.text.push(escaped(name));
  }
  return trace;
}

function traces(rows, chosen) {
  const places = new Map(rows.map((row, place) => [row, place]));
  const placeOf = (operation) => places.get(rowOf(operation));
  const isPicked = (operation) => !chosen || chosen.has(operation);
  const inView = (start, end) => end >= view.range[0] && start <= view.range[1];
  const onPage = plan.operations.filter((operation) => places.has(rowOf(operation)));
  const visible = onPage.filter((operation) => inView(operation.start, operation.end));
  const marked = visible.filter(isPicked);
  const parts = (kind) => onPage.filter(isPicked).flatMap((operation) =>
    (operation[kind] ?? []).filter((span) => inView(...span)).map((span) => [placeOf(operation), ...span]));
  const whole = (test) => marked.filter(test).map((operation) => [placeOf(operation), operation.start, operation.end]);
  const tops = (test) => whole(test).map(([place, start, end]) => [place - HALF_BAR, (start + end) / 2]);
  const byMachine = view.rows === "machine";
  const breaks = !byMachine ? [] : rows.flatMap((row, place) =>
    plan.machines[row].closed.filter((span) => inView(...span)).map((span) => [place, ...span]));
  const dates = (kind) => byMachine ? [] : rows.map((row, place) => [place, plan.jobs[row][kind]])
    .filter(([, time]) => time !== null && inView(time, time));
  const lateStrips = whole((operation) => plan.jobs[operation.job].late).map(([place, ...span]) => [place + HALF_BAR, ...span]);
  const hatched = (shape, fgcolor, bgcolor) => ({ fillpattern: { shape, fgcolor, bgcolor, size: 5, solidity: 0.25 } });
  return [
    rectangles("break", breaks, { fillcolor: "#dedede", zorder: -1 }, 0.5),
    bars(visible, placeOf, isPicked),
    rectangles("changeover", byMachine ? parts("changeover") : [], { fillcolor: "#333" }, HALF_BAR / 2),
    rectangles("setup, removal", parts("setups"), hatched("/", "#444", "rgba(255,255,255,0.5)")),
    rectangles("pause", parts("pauses"), hatched(".", "#bbb", "rgba(255,255,255,0.72)")),
    rectangles("late job", lateStrips, { fillcolor: LATE }, HALF_BAR / 5),
    markers("due", dates("due"), { symbol: "diamond-open", size: 9, color: "#222" }),
    markers("deadline", dates("deadline"), { symbol: "diamond", size: 9, color: LATE }),
    markers("moved", tops((operation) => isChanged(operation) && operation.change !== "new"), { symbol: "triangle-down", size: 8, color: CHANGED }),
    markers("new", tops((operation) => operation.change === "new"), { symbol: "star", size: 11, color: "#007a3d" }),
    labels(marked, placeOf),
  ].filter((trace) => trace.x.length);
}

// The frozen past of a replanning is veiled, up to a line at "now".
function past() {
  if (plan.now === null) return [];
  const [upright, now] = [{ yref: "paper", y0: 0, y1: 1 }, toAxis(plan.now)];
  return [
    { ...upright, type: "rect", x0: toAxis(plan.start), x1: now, fillcolor: "rgba(255,255,255,0.45)", line: { width: 0 } },
    { ...upright, type: "line", x0: now, x1: now, line: { color: CHANGED, width: 2, dash: "dash" }, name: "now", showlegend: true },
  ];
}

function layout(rows) {
  const owners = view.rows === "machine" ? plan.machines : plan.jobs;
  const rowHeight = Math.max(15, Math.min(44, 640 / rows.length));
  return {
    height: 90 + rowHeight * rows.length,
    margin: { l: 40, r: 12, t: 34, b: 50 },
    font: { family: "system-ui, sans-serif", size: 12 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: "#888", font: { color: "#222" }, align: "left" },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    shapes: past(),
    xaxis: { type: plan.dated ? "date" : "linear", range: view.range.map(toAxis), showgrid: true, zeroline: false, exponentformat: "none" },
    yaxis: {
      range: [rows.length - 0.45, -0.65], fixedrange: true, automargin: true, showgrid: false, zeroline: false, ticklabelstandoff: 6,
      tickvals: [...rows.keys()],
      ticktext: rows.map((row) => escaped(shortened(owners[row].name))),
    },
  };
}

function draw() {
  const chosen = picked();
  const rows = rowsShown(chosen);
  element("found").textContent = chosen ? `${chosen.size} of ${plan.operations.length} operations` : "";
  const options = { responsive: true, displayModeBar: false, doubleClick: false, showTips: false };
  return Plotly.react(chart, traces(rows, chosen), layout(rows), options);
}

// Controls

function change(changes) {
  Object.assign(view, changes);
  return draw();
}

function zoom(factor) {
  const [from, to] = view.range;
  const [middle, half] = [(from + to) / 2, (factor * (to - from)) / 2];
  change({ range: [Math.max(plan.start, middle - half), Math.min(plan.end, middle + half)] });
}

function followJob({ points: [{ customdata: job }] }) {
  const [search, name] = [element("search"), plan.jobs[job].name];
  search.value = search.value === name ? "" : name;
  draw();
}

let typing;
element("search").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => change({ page: 0 }), TYPING_PAUSE);
});
for (const input of document.querySelectorAll("input[name=rows]")) {
  input.addEventListener("change", () => change({ rows: input.value, page: 0 }));
}
for (const input of document.querySelectorAll("input[type=checkbox]")) {
  input.addEventListener("change", () => change({ page: 0 }));
}
element("zoom-in").onclick = () => zoom(1 / 2);
element("zoom-out").onclick = () => zoom(2);
element("zoom-all").onclick = () => change({ range: [plan.start, plan.end] });
element("previous-rows").onclick = () => change({ page: view.page - 1 });
element("next-rows").onclick = () => change({ page: view.page + 1 });

// A browser may restore the buttons as they were before a reload.
change({ rows: document.querySelector("input[name=rows]:checked").value }).then(() => {
  chart.on("plotly_click", followJob);
  chart.on("plotly_relayout", (moved) => {
    if (Object.keys(moved).some((key) => key.startsWith("xaxis.range"))) {
      change({ range: chart.layout.xaxis.range.map(fromAxis) });
    }
  });
});

// Printing

const workLists = [...document.querySelectorAll("#work-lists details")];

function printLists(lists) {
  document.body.classList.add("printing-lists");
  for (const list of workLists) {
    list.classList.toggle("printed", lists.includes(list));
    list.classList.toggle("first-printed", list === lists[0]);
  }
  window.print();
}

element("print-all").onclick = () => printLists(workLists);
for (const list of workLists) list.querySelector("button").onclick = () => printLists([list]);

// A folded list would print as its heading alone.
let folded = [];
window.addEventListener("beforeprint", () => {
  folded = workLists.filter((list) => !list.open);
  for (const list of folded) list.open = true;
});
window.addEventListener("afterprint", () => {
  for (const list of folded) list.open = false;
  document.body.classList.remove("printing-lists");
});
