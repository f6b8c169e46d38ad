// The mathematics of profiles/measures, for the solvers that are ticked.
// A failure costs Infinity. A missing run is NaN, and leaves only its own solver's denominators.

const report = JSON.parse(document.getElementById("report").textContent);
const ABSENT = { "-1": "missing", "-2": "left out" };
const SOLVED = report.statuses.indexOf("solved");

// `charge` is the further seconds of each evaluation.
function costsOf(level, cost, solver, charge) {
  const values = level[cost][solver];
  const statuses = level.status[solver];
  const untimed = statuses.some((status, i) => status === SOLVED && values[i] === null);
  return statuses.map((status, i) => {
    if (untimed || status in ABSENT) return NaN;
    if (cost === "nf_hit" ? values[i] === null : status !== SOLVED) return Infinity;
    if (cost !== "sec") return Math.max(values[i], report.floors.nf);
    return Math.max(values[i] + charge * level.nf[solver][i], report.floors.sec);
  });
}

// Each solver's costs, performance ratios and cost ratios (56). A ratio is NaN where no solver
// solved, and where only one of several ran; `all` has the former as failures.
function ratiosOf(level, cost, solvers, charge) {
  const costs = solvers.map((solver) => costsOf(level, cost, solver, charge));
  const lowest = report.cases.n.map((_, i) => {
    const ran = solvers.filter((solver) => !(level.status[solver][i] in ABSENT)).length;
    if (ran === 1 && solvers.length > 1) return NaN;
    return costs.reduce((low, own) => (own[i] < low ? own[i] : low), Infinity);
  });
  const over = (own, divisor) => own.map((c, i) => (lowest[i] < Infinity ? c / divisor(i) : NaN));
  return costs.map((own) => {
    const ratios = { performance: over(own, (i) => lowest[i]), data: over(own, (i) => report.cases.n[i] + 1) };
    const all = (kind) => ratios[kind].map((ratio, i) => (lowest[i] === Infinity ? own[i] : ratio));
    return { costs: own, ...ratios, all };
  });
}

function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(Math.max(value, 1)), 0) / values.length);
}

function efficiency(ratios) {
  const counted = ratios.filter((ratio) => !Number.isNaN(ratio));
  return counted.reduce((sum, ratio) => sum + 100 / ratio, 0) / counted.length;
}

// The share of the ratios that are at most x, at each x where it rises: (56) or (57).
function profile(ratios) {
  const sorted = Float64Array.from(ratios.filter((ratio) => !Number.isNaN(ratio))).sort();
  const curve = { x: [], y: [] };
  sorted.forEach((ratio, i) => {
    if (ratio === Infinity || ratio === sorted[i + 1]) return;
    curve.x.push(ratio);
    curve.y.push((i + 1) / sorted.length);
  });
  return curve;
}

// A row for each solver, the most robust first.
function compare(level, solvers, charge) {
  const costs = ["nf", "sec", ...(report.hits ? ["nf_hit"] : [])];
  const ratios = costs.map((cost) => ratiosOf(level, cost, solvers, charge));
  const rows = solvers.map((index, i) => {
    const solver = report.solvers[index];
    const statuses = level.status[index].map((status) => report.statuses[status] ?? ABSENT[status]);
    // A solver with fewer seeds than the others repeats its runs, which count once.
    const own = (values) => values.filter((_, k) => !solver.repeats[k % report.seeds]);
    const seeds = solver.repeats.filter((repeat) => !repeat).length;
    const total = (...words) => own(statuses).filter((s) => words.includes(s)).length;
    const row = {
      ...solver,
      index,
      statuses,
      ratios: Object.fromEntries(costs.map((cost, k) => [cost, ratios[k][i]])),
      solved: total("solved") / seeds,
      share: (100 * total("solved")) / total(...report.statuses),
      nfmax: total("nfmax") / seeds,
      secmax: total("secmax") / seeds,
      failed: total("stopped", "crashed") / seeds,
      missing: total("missing") / seeds,
      left_out: total("left out") / seeds,
      outside: own(report.runs[index]).filter(Boolean).reduce((sum, run) => sum + (run.outside ?? NaN), 0),
    };
    for (const cost of costs) row[`${cost}_eff`] = efficiency(row.ratios[cost].performance);
    if (!report.hits) return row;
    const [mean_nf, mean_nf_hit] = ["nf", "nf_hit"].map((cost) =>
      geometricMean(level[cost][index].filter((_, k) => statuses[k] === "solved").map((c) => c ?? NaN)));
    const unknown = statuses.some((status, k) => status === "solved" && level.nf_hit[index][k] === null);
    const hit = unknown ? NaN : own(level.nf_hit[index]).filter((c) => c !== null).length / seeds;
    return { ...row, hit, mean_nf, mean_nf_hit, nf_over_hit: mean_nf / mean_nf_hit };
  });
  return rows.sort((a, b) => b.share - a.share || b.nf_eff - a.nf_eff || (a.name < b.name ? -1 : 1));
}

// The number of instances that one of the rows solved with some seed.
function solvedInstances(rows) {
  const instances = new Set();
  report.cases.n.forEach((_, i) => {
    if (rows.some((row) => row.statuses[i] === "solved")) instances.add(Math.floor(i / report.seeds));
  });
  return instances.size;
}
