// The controls, and the redrawing of all that depends on them.

const ticks = report.solvers.map(() => element("input", { type: "checkbox", checked: true }));

function currentView() {
  const level = report.levels[byId("level").value];
  const ticked = [...ticks.keys()].filter((index) => ticks[index].checked);
  const charge = byId("charge").validity.valid ? Number(byId("charge").value) : 0;
  return { level, charge, cost: byId("cost").value, rows: compare(level, ticked, charge) };
}

function showSummary({ rows }) {
  const places = report.seeds > 1 ? 1 : 0;
  const absent = ["missing", "left_out"].filter((key) => rows.some((row) => row[key]));
  const columns = [
    ["solved", "solved", places],
    absent.length && ["share", "solved %"],
    ["nfmax", report.hits ? "#n" : "#n (nfmax)", places],
    ["secmax", report.hits ? "#t" : "#t (secmax)", places],
    ["failed", report.hits ? "#f" : "#f (other)", places],
    ...absent.map((key) => [key, key.replace("_", " "), places]),
    ["nf_eff", "nf eff%"],
    ["sec_eff", "sec eff%"],
    ...(report.hits ? [
      ["hit", "first hits", places],
      ["nf_hit_eff", "their nf eff%"],
      ["mean_nf", "mean nf"],
      ["mean_nf_hit", "to first hit"],
      ["nf_over_hit", "ratio", 2],
    ] : []),
    report.outside && ["outside", "nf outside"],
  ].filter(Boolean);
  const cell = (row, [key, , digits]) => {
    const bar = key.endsWith("_eff") ? { className: "bar", style: `--share: ${row[key] || 0}%` } : {};
    return element("td", bar, fixed(row[key], digits));
  };
  byId("summary").classList.toggle("wide", report.hits);
  const titles = ["solver", ...columns.map(([, title]) => title)];
  fillTable(byId("summary"), titles.map((title) => element("th", {}, title)), rows.map((row) =>
    element("tr", { className: emphasis(row) }, solverHeading(row), ...columns.map((column) => cell(row, column)))));
}

function showProfiles({ rows, cost }) {
  const drawn = rows.filter((row, rank) => row.bold || rank < Number(byId("curves").value));
  const all = byId("over").value === "all";
  const ratios = (row, kind) => (all ? row.ratios[cost].all(kind) : row.ratios[cost][kind]);
  const columns = rows.map((row) => ratios(row, "data"));
  const counted = report.cases.n.filter((_, i) => columns.some((own) => !Number.isNaN(own[i]))).length;
  const unit = report.seeds > 1 ? "pairs of instance and seed" : "instances";
  const why = all ? "" : `: those that one of them ${cost === "nf_hit" ? "hit" : "solved"}`;
  const total = report.cases.n.length;
  const over = counted === total ? `all ${total} ${unit}` : `${counted} of the ${total} ${unit}${why}`;
  byId("shares").textContent = `Among ${rows.length} ticked solvers. Shares are of ${over}.`;
  byId("legend").replaceChildren(...drawn.map((row) =>
    element("span", { className: `key ${emphasis(row)}` }, swatch(row), row.label)));
  for (const kind of ["data", "performance"]) drawProfile(kind, cost, drawn, ratios);
}

function showAll() {
  const view = currentView();
  const instances = report.cases.n.length / report.seeds;
  byId("test").textContent = view.level.test;
  byId("solved").textContent = `${solvedInstances(view.rows)} of ${instances} problems solved`;
  showSummary(view);
  showProfiles(view);
  showGrid(view);
}

function buildControls() {
  byId("level").append(...report.levels.map(({ tolerance }, index) =>
    new Option(tolerance === null ? "as recorded" : `q ≤ ${tolerance}`, index)));
  byId("level").value = report.level;
  byId("solvers").append(...report.solvers.map((solver, index) =>
    element("label", { className: emphasis(solver) }, ticks[index], swatch(solver), solver.label)));
  for (const button of byId("presets").children) {
    const members = JSON.parse(button.dataset.solvers);
    button.onclick = () => {
      ticks.forEach((tick, index) => { tick.checked = members.includes(report.solvers[index].name); });
      showAll();
    };
  }
  document.querySelector("aside").oninput = showAll;
  document.querySelector(".filters").oninput = () => showGrid(currentView());
  byId("endings").onmouseleave = () => highlight("convergence");
  byId("more").onclick = () => {
    gridState.limit += GRID_STEP;
    showGrid(currentView());
  };
}

buildControls();
showAll();
