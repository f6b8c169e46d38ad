// The profiles and the convergence plot, drawn by Plotly.

const UNITS = { nf: "evaluations", nf_hit: "evaluations", sec: "seconds" };
const PLOT_CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  toImageButtonOptions: { format: "svg" },
};

// Plotly reads tags and entities in its text.
function asPlotlyText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function stepTrace(solver, x, y, hover) {
  const width = lineWidth(solver);
  const dash = solver.dash.map((length) => `${width * length}px`).join(",") || "solid";
  return {
    x,
    y,
    name: asPlotlyText(solver.label),
    meta: solver.index,
    mode: "lines",
    line: { shape: "hv", color: solver.colour, width, dash, simplify: false },
    hovertemplate: `${hover}<extra>%{fullData.name}</extra>`,
  };
}

function markerTrace(solver, x, y) {
  const color = solver.bold ? solver.colour : "white";
  const marker = { symbol: solver.symbol, size: 8, color, line: { color: solver.colour, width: 1.5 } };
  return { x, y, mode: "markers", meta: solver.index, marker, hoverinfo: "skip", cliponaxis: false };
}

function axis(title, options) {
  return {
    title: { text: title, standoff: 8, font: { size: 13 } },
    showline: true,
    linecolor: "#57606a",
    gridcolor: "#eaeef2",
    ticks: "outside",
    zeroline: false,
    automargin: true,
    ...options,
  };
}

function logAxis(title, low, high) {
  const range = [Math.log10(low), Math.log10(high)];
  const decades = range[1] - range[0];
  const ticks = decades > 2 ? { dtick: Math.ceil(decades / 8), exponentformat: "power", minexponent: 0 } : {};
  return axis(title, { type: "log", range, ...ticks });
}

function draw(id, traces, layout, remark) {
  const middle = { xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false };
  return Plotly.react(id, traces, {
    margin: { l: 55, r: 15, t: 35, b: 45 },
    font: { family: "system-ui, sans-serif", size: 13, color: "#1b1f24" },
    showlegend: false,
    hoverlabel: { namelength: -1 },
    annotations: remark ? [{ ...middle, text: remark }] : [],
    ...layout,
  }, PLOT_CONFIG);
}

function extent(values) {
  if (!values.length) return [1, 10];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

// `ratios` gives those of a row for this kind of profile.
function drawProfile(kind, cost, rows, ratios) {
  const curves = rows.map((row) => profile(ratios(row, kind)));
  const steps = curves.flatMap((curve) => curve.x);
  const [first, last] = extent(steps);
  const left = kind === "data" ? first / 1.3 : 1;
  const right = Math.max(last * (last / left) ** 0.04, 2 * left);
  const [x, y, over] = kind === "data" ? ["κ", "δ", "(n + 1)"] : ["τ", "ρ", "those of the best solver"];
  const traces = rows.flatMap((row, rank) => {
    const curve = curves[rank];
    if (ratios(row, kind).every(Number.isNaN)) return [];
    const height = (at) => curve.y[curve.x.findLastIndex((step) => step <= at)] ?? 0;
    const places = [0, 1, 2, 3, 4].map((k) => left * (right / left) ** ((k + (rank + 0.5) / rows.length) / 5));
    const hover = `${y}(%{x:.3~g}) = %{y:.3f}`;
    return [
      markerTrace(row, places, places.map(height)),
      stepTrace(row, [left, ...curve.x, right], [height(left), ...curve.y, height(right)], hover),
    ];
  });
  return draw(`${kind}-profile`, traces.reverse(), {
    title: { text: `${kind === "data" ? "Data" : "Performance"} profile in ${cost.replace("_hit", " of the first hit")}`, font: { size: 14 } },
    xaxis: logAxis(`${x}, ${UNITS[cost]} / ${over}`, left, right),
    yaxis: axis(`${y}(${x})`, { range: [-0.015, 1.015] }),
  }, steps.length ? "" : "No problem solved");
}

// Fade every solver but this one; with no index, none.
function highlight(id, index) {
  const traces = byId(id).hidden ? [] : byId(id).data;
  const opacity = traces.map((trace) => (index === undefined || trace.meta === index ? 1 : 0.12));
  if (traces.length) Plotly.restyle(id, { opacity });
}

// `runs` pairs each solver with its run of one case.
function drawConvergence(runs, cost, tolerance, charge) {
  const lines = runs.filter(([, run]) => run?.history);
  const positive = lines.flatMap(([, run]) => run.history.q.filter((q) => q > 0));
  const target = tolerance ?? 1;
  const bottom = Math.max(Math.min(extent(positive)[0], target), target * 1e-4) / 3;
  const traces = lines.flatMap(([solver, run]) => {
    const q = [...run.history.q, run.history.q.at(-1)];
    const nf = [...run.history.nf, run.nf];
    const x = [...run.history[cost], run[cost]].map((c, k) =>
      Math.max(cost === "sec" ? c + charge * nf[k] : c, report.floors[cost]));
    const y = q.map((value) => (value === null ? null : Math.max(value, bottom)));
    const line = stepTrace(solver, x, y, `q = %{customdata:.3~g} at ${cost} = %{x}`);
    return [markerTrace(solver, x.slice(-1), y.slice(-1)), { ...line, customdata: q }];
  });
  const [first, last] = extent(traces.flatMap((trace) => trace.x));
  const line = { color: "#8c959f", width: 1 };
  return draw("convergence", traces.reverse(), {
    margin: { l: 55, r: 15, t: 20, b: 45 },
    xaxis: logAxis(UNITS[cost], first / 1.2, last * 1.5),
    yaxis: logAxis("q", bottom, 2),
    shapes: [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: target, y1: target, line }],
  });
}
