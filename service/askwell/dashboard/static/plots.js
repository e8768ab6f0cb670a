// Draws the figures that the server put in the page. It imports nothing, since reports hold it too.

const AXIS = {
  automargin: true,
  exponentformat: "e",
  gridcolor: "#e9edf1",
  linecolor: "#c9d1d9",
  minorloglabels: "complete",
  ticklabeloverflow: "allow",
  ticklabelstandoff: 3,
  title: { standoff: 8 },
  zeroline: false,
};
const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#44515f" },
    hoverlabel: { align: "left", bgcolor: "white", bordercolor: "#c9d1d9", font: { color: "#1c2733" } },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    margin: { l: 8, r: 12, t: 24, b: 8 },
    xaxis: { ...AXIS, showline: true },
    yaxis: AXIS,
  },
};
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
  showSendToCloud: false,
  showTips: false,
};
// On a phone, a drag over a plot must scroll the page.
const TOUCH = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};

const drawn = new WeakMap();
const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (!target.isConnected) {
      resizes.unobserve(target);
      Plotly.purge(target);
    } else if (Math.abs(target.querySelector(".main-svg").clientWidth - target.clientWidth) > 1) {
      Plotly.Plots.resize(target);
    }
  }
});
let loading;

function loadPlotly() {
  loading ??= new Promise((onload, onerror) => {
    const src = new URL("plotly.min.js", import.meta.url);
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }).catch((error) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

export async function drawPlots() {
  for (const plot of document.querySelectorAll(".plot")) {
    if (!window.Plotly) await loadPlotly();
    if (!plot.isConnected || drawn.get(plot) === plot.dataset.figure) continue;
    const isNew = !drawn.has(plot);
    drawn.set(plot, plot.dataset.figure);
    await draw(plot);
    if (isNew) listen(plot);
    await new Promise((resolve) => setTimeout(resolve)); // let the page answer between plots
  }
}

function draw(plot) {
  const { data, layout } = JSON.parse(plot.dataset.figure);
  if (layout.height) plot.style.height = `${layout.height}px`;
  // While `uirevision` stays the same, Plotly keeps the zoom and the hidden traces.
  const settings = { template: structuredClone(TEMPLATE), uirevision: "kept", ...layout, ...TOUCH };
  for (const trace of data) trace.uid ??= trace.name?.replace(/\W/g, (c) => `_${c.charCodeAt(0)}`);
  if (layout.dragmode !== "select") return Plotly.react(plot, data, settings, CONFIG);
  const selections = plot.layout?.selections ?? [];
  const lines = data.map((trace) => brushed(trace, selections));
  return Plotly.react(plot, lines, { ...settings, selections }, { ...CONFIG, displayModeBar: false });
}

// Parallel coordinates: of a trace's lines, those that cross every axis within its boxes.
function brushed(trace, boxes) {
  const stride = trace.x.indexOf(null) + 1;
  const between = (value, a, b) => value !== null && value >= Math.min(a, b) && value <= Math.max(a, b);
  const passes = (start) =>
    trace.x.slice(0, stride - 1).every((axis) => {
      const own = boxes.filter((box) => between(axis, box.x0, box.x1));
      return !own.length || own.some((box) => between(trace.y[start + axis], box.y0, box.y1));
    });
  const kept = Array.from({ length: trace.x.length / stride }, (_, line) => passes(line * stride));
  return { ...trace, y: trace.y.map((y, index) => (kept[Math.floor(index / stride)] ? y : null)) };
}

function listen(plot) {
  resizes.observe(plot);
  plot.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("selections"))) draw(plot);
  });
  document.querySelector(`[data-clears="${plot.id}"]`)?.addEventListener("click", () => {
    Plotly.relayout(plot, { selections: [] });
  });
  plot.on("plotly_click", ({ points: [point] }) => {
    const trials = document.querySelector("[data-trials]")?.dataset.trials;
    const isBrush = plot.layout.dragmode === "select";
    if (trials && point.customdata && !isBrush) location.assign(`${trials}/${point.customdata}`);
  });
}

export function localiseTimes(page) {
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  for (const time of page.querySelectorAll("time")) {
    time.textContent = format.format(new Date(time.dateTime));
  }
}
