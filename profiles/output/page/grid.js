// The instance-by-solver grid: filtered, sorted, and shown some hundred rows at a time.

const GRID_STEP = 250;
const gridState = { key: "instance", descending: false, limit: GRID_STEP };

function filteredCases(rows) {
  const text = byId("search").value.trim().toLowerCase();
  const low = Number(byId("min-n").value || 0);
  const high = Number(byId("max-n").value || Infinity);
  const fits = {
    any: () => true,
    all: (words) => words.every((word) => word === "solved"),
    none: (words) => !words.includes("solved"),
    some: (words) => !fits.all(words) && !fits.none(words),
    crashed: (words) => words.includes("crashed"),
  };
  const outcome = fits[byId("outcome").value];
  return [...report.cases.n.keys()].filter((i) =>
    report.cases.n[i] >= low && report.cases.n[i] <= high
    && caseName(i).toLowerCase().includes(text)
    && outcome(rows.map((row) => row.statuses[i]).filter((word) => report.statuses.includes(word))));
}

function gridColumns({ rows, cost }) {
  const number = (key, title, value) => ({ key, title, value, cell: (i) => element("td", {}, value(i)) });
  const name = (i) => element("th", { scope: "row" }, element("button", {}, caseName(i)));
  return [
    { key: "instance", title: "instance", value: (i) => i, cell: name },
    number("n", "n", (i) => report.cases.n[i]),
    number("count", "solved by", (i) => rows.filter((row) => row.statuses[i] === "solved").length),
    ...rows.map((row) => ({
      key: row.index,
      title: row.label,
      marks: row.marks,
      className: emphasis(row),
      value: (i) => row.ratios[cost].costs[i],
      cell: (i) => costCell(row, cost, i),
    })),
  ];
}

function costCell(row, cost, i) {
  const status = row.statuses[i];
  const value = row.ratios[cost].costs[i];
  if (!Number.isFinite(value)) {
    return element("td", { className: status === "crashed" ? status : "unsolved" }, status);
  }
  const ratio = row.ratios[cost].performance[i];
  const title = Number.isNaN(ratio) ? "no rival ran" : `${fixed(ratio, 2)} × the cheapest`;
  const properties = { className: ratio === 1 ? "best" : "", title };
  const cell = element("td", properties, cost !== "sec" ? value : brief(Number(value.toPrecision(3))));
  cell.style.background = `rgb(0 114 178 / ${0.04 + 0.4 / ratio ** 0.7})`;
  return cell;
}

// Failures sort above every cost, and missing runs stay last in both directions.
function sortedCases(cases, column) {
  const sign = gridState.descending ? -1 : 1;
  return cases.sort((i, j) => {
    const [a, b] = [column.value(i), column.value(j)];
    return Number.isNaN(a) - Number.isNaN(b) || sign * ((a > b) - (a < b));
  });
}

function sortHeading(column, view) {
  const current = column.key === gridState.key;
  const onclick = (event) => {
    const place = event.target.closest("th").cellIndex;
    Object.assign(gridState, { key: column.key, descending: current && !gridState.descending });
    showGrid(view);
    byId("grid").rows[0].cells[place].firstChild.focus({ preventScroll: true });
  };
  const ariaSort = current ? (gridState.descending ? "descending" : "ascending") : null;
  return element("th", { ariaSort, className: column.className ?? "" },
    element("button", { onclick }, column.title), element("sup", {}, column.marks ?? ""));
}

function showGrid(view) {
  const columns = gridColumns(view);
  if (!columns.some((column) => column.key === gridState.key)) {
    Object.assign(gridState, { key: "instance", descending: false });
  }
  const cases = sortedCases(filteredCases(view.rows), columns.find((c) => c.key === gridState.key));
  const rows = cases.slice(0, gridState.limit).map((i) =>
    element("tr", { onclick: () => showInstance(i, view) }, ...columns.map((column) => column.cell(i))));
  fillTable(byId("grid"), columns.map((column) => sortHeading(column, view)), rows);
  byId("shown").textContent = `${cases.length} of ${report.cases.n.length}`;
  byId("more").hidden = cases.length <= gridState.limit;
}
