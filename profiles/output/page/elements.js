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

function swatch(solver) {
  const shape = (tag, attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const picture = shape("svg", { class: "swatch", width: 34, height: 10, "aria-hidden": true });
  picture.append(shape("path", {
    d: "M0 5H34",
    stroke: solver.colour,
    "stroke-width": 2,
    "stroke-dasharray": solver.dash.map((length) => 2 * length).join(" ") || "none",
  }));
  return picture;
}

function solverHeading(solver) {
  const name = element("span", {}, solver.name, element("sup", {}, solver.marks));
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
