// One case: how each ticked solver converged, and why its run ended.

const ENDINGS = {
  solved: "reached the target",
  nfmax: "used all its evaluations",
  secmax: "used all its time",
  stopped: "stopped by itself, short of the target",
  crashed: "crashed",
};
const FINAL_ENDINGS = { ...ENDINGS, stopped: "stopped by itself" };

function endingRow(solver, run, i) {
  const numbers = ["nf", "sec", "own_sec", "f_best", "q", ...(report.final ? ["q_final"] : [])]
    .map((key) => element("td", {}, brief(run?.[key])));
  const solved = solver.statuses[i] === "solved";
  const ending = report.final ? FINAL_ENDINGS[run?.ended] : ENDINGS[run?.status];
  const remarks = [
    ending ?? `${solver.statuses[i]}: not run`,
    solved && (report.final ? "its answer is good" : run.status !== "solved" && "solved on the way"),
    run?.outside && `${run.outside} evaluations outside the bounds`,
    Number.parseFloat(run?.q) < -report.rounding && "below f_opt",
    run?.machine && `on machine ${run.machine}`,
  ];
  const why = element("td", { className: "words" }, remarks.filter(Boolean).join("; "));
  if (run?.message) why.append(element("pre", {}, run.message));
  const onmouseenter = () => highlight("convergence", solver.index);
  return element("tr", { onmouseenter, className: emphasis(solver) }, solverHeading(solver), ...numbers, why);
}

function showInstance(i, { rows, cost, level, charge }) {
  const runs = rows.map((row) => [row, report.runs[row.index][i]]);
  const known = runs.map(([, run]) => run).find((run) => run?.f0 !== undefined);
  const plotted = runs.some(([, run]) => run?.history);
  byId("instance-name").textContent = caseName(i);
  byId("instance-facts").textContent = [
    known && `f0 = ${brief(known.f0)}, f_opt = ${brief(known.f_opt)}.`,
    plotted
      ? "Markers end the runs; the grey line is the target; a q off the scale is on the bottom edge. Point at a row to pick out its curve."
      : "No history was recorded.",
  ].filter(Boolean).join(" ");
  const headings = ["solver", "nf", "sec", "own sec", "best f", "q", ...(report.final ? ["q of the answer"] : [])]
    .map((title) => element("th", {}, title));
  headings.push(element("th", { className: "words" }, "why the run ended"));
  fillTable(byId("endings"), headings, runs.map(([solver, run]) => endingRow(solver, run, i)));
  byId("convergence").hidden = !plotted;
  byId("instance").showModal();
  if (plotted) drawConvergence(runs, cost === "sec" ? cost : "nf", level.tolerance, charge);
}
