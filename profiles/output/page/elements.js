// Elements are built from nodes, never from markup, so that names stay text.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function fillTable(table, headings, rows) {
  table.replaceChildren(
    element("thead", {}, element("tr", {}, ...headings)),
    element("tbody", {}, ...rows));
}

const emphasis = (solver) => (solver.bold ? "tested" : "");
const lineWidth = (solver) => (solver.bold ? 3.5 : 2);

// The outline of a regular figure about 0, with corners at these radii in turn.
function polygon(corners, turn, ...radii) {
  const points = Array.from({ length: corners * radii.length }, (_, k) => {
    const angle = 2 * Math.PI * (k / (corners * radii.length) + turn);
    const radius = radii[k % radii.length];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)].map((c) => c.toFixed(2));
  });
  return `M${points.join("L")}Z`;
}

// Plotly's markers, which it does not draw outside a plot.
const MARKERS = {
  circle: polygon(24, 0, 4),
  square: polygon(4, 1 / 8, 5.5),
  diamond: polygon(4, 0, 5.2),
  "diamond-tall": polygon(2, 0, 5.6, 2.8),
  "triangle-up": polygon(3, 0, 5.2),
  "triangle-right": polygon(3, 1 / 4, 5.2),
  "triangle-down": polygon(3, 1 / 2, 5.2),
  "triangle-left": polygon(3, 3 / 4, 5.2),
  pentagon: polygon(5, 0, 4.4),
  hexagon: polygon(6, 0, 4.4),
  star: polygon(5, 0, 5.6, 2.2),
  cross: "M-1.6-4.8h3.2v3.2h3.2v3.2h-3.2v3.2h-3.2v-3.2h-3.2v-3.2h3.2Z",
  x: "M0-2.3l2.3-2.3l2.3 2.3L2.3 0l2.3 2.3l-2.3 2.3L0 2.3l-2.3 2.3l-2.3-2.3L-2.3 0l-2.3-2.3l2.3-2.3Z",
};

function swatch(solver) {
  const shape = (tag, attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const picture = shape("svg", { class: "swatch", width: 40, height: 14, "aria-hidden": true });
  picture.append(shape("path", {
    d: "M0 7H40",
    stroke: solver.colour,
    "stroke-width": lineWidth(solver),
    "stroke-dasharray": solver.dash.map((length) => lineWidth(solver) * length).join(" ") || "none",
  }), shape("path", {
    class: "marker",
    d: MARKERS[solver.symbol],
    transform: "translate(20 7)",
    fill: solver.bold ? solver.colour : "white",
    stroke: solver.colour,
    "stroke-width": 1.5,
  }));
  return picture;
}

function solverHeading(solver) {
  const name = element("span", {}, solver.title, element("sup", {}, solver.marks));
  return element("th", { scope: "row" }, element("span", { className: "key" }, swatch(solver), name));
}

// Halves go up, as in the written tables.
function fixed(value, digits = 0) {
  if (Number.isNaN(value)) return "–";
  return (Math.floor(value * 10 ** digits + 0.5) / 10 ** digits).toFixed(digits);
}

function brief(value) {
  if (typeof value !== "number") return value ?? "–";
  const size = Math.abs(value);
  return size && (size < 1e-3 || size >= 1e10) ? value.toExponential() : String(value);
}

function caseName(i) {
  const { problem, n, seed } = report.cases;
  return `${problem[i]}:${n[i]}` + (report.seeds > 1 ? ` (seed ${seed[i]})` : "");
}
