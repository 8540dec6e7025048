// The set in the plane of two states, or along the only state.

const SAFE = { color: "#1f4e79", fill: "#d9e9f6" };
const BAND = { color: "#a8790a", fill: "#fdf0cf", dash: [4, 3], width: 1.2 };
const LIMITS = { color: INK, fill: "#ffffff", width: 1.5 };
const LEVEL = { color: "#7fa3c4", width: 1 };
const NEGATIVE_LEVEL = { color: "#a9afb8", width: 1, dash: [2, 3] };
const COMPARED = { color: "#6a2c91", dash: DASHES[1] };

const FAR_SCALES = 3000;

const SAFE_NAME = data.proved ? "safe set" : "h ≥ 0, not proved safe";

const plane = { chart: null, scene: null, labels: [], pair: [...data.firstPair], view: "slice" };

// Every scene has the same pairs and views. With one state there are none.
const { planes } = data.scenes[0];

const findPlane = (i, j, among = planes) =>
  among.find(({ pair }) => pair[0] === Math.min(i, j) && pair[1] === Math.max(i, j));

/** The outlines of the chosen pair and view, in the user's units. */
function planeScene({ states, shrink, planes: own } = chosenScene()) {
  const [i, j] = plane.pair;
  const stored = findPlane(i, j, own)[plane.view];
  const place = (outline, factor = 1) => outline.map((corner) => plane.pair.map((index, axis) => {
    const { origin, scale } = states[index];
    return origin + factor * scale * corner[i < j ? axis : 1 - axis];
  }));
  const sliced = plane.view === "slice";
  const atGauge = (gauge) => (sliced ? place(stored.zero, gauge) : place(stored.set, gauge * shrink));
  return {
    banded: shrink < 1,
    origin: plane.pair.map((index) => states[index].origin),
    limits: place(stored.limits),
    safe: atGauge(1),
    invariant: atGauge(1 / shrink),
    compared: stored.compared && place(stored.compared),
    levels: data.levels
      .map((h, k) => ({ h, outline: stored.levels ? place(stored.levels[k]) : atGauge(1 - h) }))
      .filter(({ h, outline }) => h !== 0 && outline.length > 0),
  };
}

/** The set and the filtered runs decide the view. An unfiltered run may widen it only a little. */
function planeRange(scene, axis) {
  const index = plane.pair[axis];
  const along = (outline) => outline.map((corner) => corner[axis]);
  const { origin, scale } = data.states[index];
  // Where the set has no end, its outline is closed far away, and the runs alone show the range.
  const ends = along(scene.invariant).filter((value) => Math.abs(value - origin) < FAR_SCALES * scale);
  const span = new Span([origin, ...ends]);
  if (ends.length < scene.invariant.length) {
    for (const run of shownRuns()) if (run.filtered) run.x[index].forEach((value) => span.hold(value));
  }
  const size = span.size || scale;
  if (span.size === 0) span.holdNear([origin - scale, origin + scale], 1, size);
  span.holdNear(along(scene.limits), 1.5, size);
  for (const run of shownRuns()) if (run.filtered) span.lean(run.x[index], 2, size);
  for (const run of shownRuns()) if (!run.filtered) span.follow(run.x[index], 0.4);
  return span.padded(0.06);
}

function drawOutline(chart, outline, { color, fill, dash = [], width = 2 }) {
  const { ctx: pen, scales: { x, y } } = chart;
  pen.beginPath();
  for (const [a, b] of outline) pen.lineTo(x.getPixelForValue(a), y.getPixelForValue(b));
  pen.closePath();
  Object.assign(pen, { fillStyle: fill, strokeStyle: color, lineWidth: width, lineJoin: "round" });
  pen.setLineDash(dash);
  if (fill) pen.fill();
  if (color) pen.stroke();
}

/** Points along the lines through these corners, a few pixels apart and inside the plot. */
function spotsAlong(chart, corners, inset) {
  const { scales: { x, y }, chartArea: area } = chart;
  const pixels = corners.map(([a, b]) => [x.getPixelForValue(a), y.getPixelForValue(b)]);
  const spots = pixels.slice(1).flatMap(([c, d], k) => {
    const [a, b] = pixels[k];
    const count = Math.min(Math.ceil(Math.hypot(c - a, d - b) / 10) || 0, 200);
    return Array.from({ length: count }, (_, i) => [a + ((c - a) * i) / count, b + ((d - b) * i) / count]);
  });
  return spots.filter(([a, b]) =>
    a > area.left + 2 * inset && a < area.right - 2 * inset && b > area.top + inset && b < area.bottom - inset);
}

/** Finds each level a place on its line, clear of the other labels and, if it can, of the runs. */
function placeLabels(chart, levels) {
  const cell = (a, b) => `${Math.round(a / 8)},${Math.round(b / 8)}`;
  const busy = new Set(chart.data.datasets.filter(({ showLine }) => showLine).flatMap(({ data: points }) =>
    spotsAlong(chart, points.slice(0, 1000).map(({ x, y }) => [x, y]), 0).map((spot) => cell(...spot))));
  const crossed = ([a, b]) => [-16, -8, 0, 8, 16].some((i) => [-8, 0, 8].some((j) => busy.has(cell(a + i, b + j))));
  const [left, top] = ["x", "y"].map((axis, k) => chart.scales[axis].getPixelForValue(plane.scene.origin[k]));
  const cost = ([a, b]) => Math.abs(Math.atan2(b - top, a - left) - 0.9) + (crossed([a, b]) ? 10 : 0);
  const labels = [];
  for (const { h, outline } of levels) {
    const free = spotsAlong(chart, [...outline, ...outline.slice(0, 1)], 9).filter(([a, b]) =>
      labels.every(({ spot: [c, d] }) => Math.abs(a - c) > 36 || Math.abs(b - d) > 14));
    if (free.length > 0) labels.push({ h, spot: free.reduce((best, spot) => (cost(spot) < cost(best) ? spot : best)) });
  }
  return labels;
}

function drawLabels(pen, labels) {
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { lineWidth: 4, lineJoin: "round", strokeStyle: "#ffffff", fillStyle: INK });
  for (const { h, spot } of labels) {
    pen.strokeText(formatNumber(h), ...spot);
    pen.fillText(formatNumber(h), ...spot);
  }
}

const sceneLayers = {
  id: "scene",
  beforeDraw: (chart) => withinPlot(chart, (pen, area) => {
    pen.fillStyle = OUTSIDE;
    pen.fillRect(area.left, area.top, area.width, area.height);
    drawOutline(chart, plane.scene.limits, { fill: LIMITS.fill });
    if (plane.scene.banded) drawOutline(chart, plane.scene.invariant, BAND);
    drawOutline(chart, plane.scene.safe, { fill: SAFE.fill });
  }),
  beforeDatasetsDraw: (chart) => withinPlot(chart, () => {
    const { levels, limits, safe, compared } = plane.scene;
    for (const { h, outline } of levels) drawOutline(chart, outline, h > 0 ? LEVEL : NEGATIVE_LEVEL);
    drawOutline(chart, limits, { color: LIMITS.color, width: LIMITS.width });
    drawOutline(chart, safe, { color: SAFE.color });
    if (compared) drawOutline(chart, compared, COMPARED);
  }),
  afterUpdate: (chart) => {
    plane.labels = placeLabels(chart, [{ h: 0, outline: plane.scene.safe }, ...plane.scene.levels]);
  },
  afterDatasetsDraw: (chart) => withinPlot(chart, (pen) => drawLabels(pen, plane.labels)),
};

function trajectory(run, view) {
  const points = run.step.flatMap((_, sample) => {
    const [across, up] = plane.pair.map((index) => courseOf(run, index, sample));
    return across.map((value, j) => ({ x: reined(value, view.x), y: reined(up[j], view.y), sample, between: j > 0 }));
  });
  const first = run.filtered ? run.status.search(/[^0]/) : -1;
  const dot = run.thinned ? 0.8 : run.filtered && run.step.length <= 100 ? 1.8 : 0;
  return lineDataset(run, run.label, points, {
    run,
    showLine: !run.thinned,  // The plant did not move straight between the samples that are left.
    borderWidth: run.step.length > 1000 ? 0.7 : run.filtered ? 1.8 : 1.2,
    pointRadius: points.map(({ sample, between }) => (between ? 0 : sample === 0 || sample === first ? 4 : dot)),
    pointBackgroundColor: points.map((_, k) => (k === 0 ? "#ffffff" : run.color)),
    pointHitRadius: 6,
  });
}

function planeCaption() {
  const hidden = data.states.length > 2 || data.remembered > 0;
  const others = [data.states.length > 2 && "the other states", data.remembered > 0 && "the remembered inputs"]
    .filter(Boolean).join(" and ");
  if (plane.scene.safe.length === 0 || plane.scene.limits.length === 0) {
    return "The outlines of this view could not be computed. That has no bearing on the proof.";
  }
  if (!hidden) return "The barrier h is 1 at the equilibrium and 0 on the edge of the safe set.";
  if (plane.view === "projection" && planes[0].slice.levels) {
    return "Projection of the exact set that the network was fitted to. Only the slice shows the network's own barrier.";
  }
  return plane.view === "slice"
    ? `Slice: the barrier h with ${others} at the equilibrium. Trajectories leave this plane, so they may pass outside the slice and still be safe.`
    : `Projection: the points that are safe for some values of ${others}, with the largest h over those. A point inside it need not be safe.`;
}

function drawPlane() {
  plane.scene = planeScene();
  // The axes hold every scene, so that they stand still while a slider moves.
  const scenes = data.scenes.map((scene) => planeScene(scene));
  const all = { invariant: scenes.flatMap(({ invariant }) => invariant), limits: scenes.flatMap(({ limits }) => limits) };
  const view = { x: planeRange(all, 0), y: planeRange(all, 1) };
  const [across, up] = plane.pair.map((index) => data.states[index].name);
  plane.chart.options.scales = {
    x: { ...linearAxis(across), ...view.x },
    y: { ...linearAxis(up), ...view.y },
  };
  plane.chart.data.datasets = shownRuns().map((run) => trajectory(run, view));
  plane.chart.update();
  byId("plane-caption").textContent = planeCaption() + sliderCaption();
  fillKey("plane-key", [
    [SAFE, SAFE_NAME],
    plane.scene.banded && [BAND, "recovery band"],
    [LIMITS, "state limits"],
    [LEVEL, "level lines of h"],
    plane.scene.compared && [COMPARED, `h = 0 of ${data.comparisonName}`],
    [{ color: MUTED, fill: "#ffffff", dot: 4 }, "start"],
    [{ color: MUTED, dot: 3.5 }, "first intervention"],
  ].filter(Boolean));
}

/** Keeps the pair distinct and among those that the page holds. */
function chooseState(axis, index) {
  const before = plane.pair[axis];
  plane.pair[axis] = index;
  if (plane.pair[1 - axis] === index) plane.pair[1 - axis] = before;
  if (!findPlane(...plane.pair)) {
    plane.pair[1 - axis] = data.states.findIndex((_, other) => findPlane(index, other));
  }
  byId("across").value = plane.pair[0];
  byId("up").value = plane.pair[1];
  drawPlane();
}

function setUpPlane() {
  ["across", "up"].forEach((id, axis) => {
    data.states.forEach(({ name }, index) => {
      if (planes.some(({ pair }) => pair.includes(index))) byId(id).append(new Option(name, index));
    });
    byId(id).value = plane.pair[axis];
    byId(id).onchange = () => chooseState(axis, Number(byId(id).value));
  });
  const projected = Boolean(planes[0].projection);
  byId("views").hidden = !projected;
  // Trajectories are projections, so that view suits them; only a slice can show a second barrier.
  if (projected && !planes[0].slice.compared && !planes[0].slice.levels) plane.view = "projection";
  document.querySelector(`#views [value=${plane.view}]`).checked = true;
  byId("views").onchange = (event) => {
    plane.view = event.target.value;
    drawPlane();
  };
  const label = ({ dataset: { run }, raw: { sample: k } }) => {
    const values = plane.pair.map((i) => `${data.states[i].name} = ${formatNumber(run.x[i][k])}`);
    return `${run.label}, step ${run.step[k]}: ${values.join(", ")}, h = ${formatNumber(run.h[k], 4)}`;
  };
  plane.scene = planeScene();
  plane.chart = new Chart(byId("plane"), {
    type: "scatter",
    plugins: [sceneLayers],
    options: {
      scales: { x: linearAxis(""), y: linearAxis("") },
      interaction: { mode: "nearest" },
      plugins: { tooltip: { callbacks: { label }, filter: (_, index) => index === 0 } },
    },
  });
}

/** With one state there is no plane, and the barrier itself can be drawn. */
function drawProfile() {
  const { states: [state], profile } = chosenScene();
  const span = new Span(data.scenes.flatMap((scene) => scene.profile.map(({ x }) => x)));
  span.holdNear(data.scenes.flatMap(({ states: [{ lower, upper }] }) => [lower, upper]), 1.5);
  const bounds = {
    id: "bounds",
    beforeDatasetsDraw: (chart) => withinPlot(chart, (pen, area) => {
      const { x, y } = chart.scales;
      for (const limit of [state.lower, state.upper].filter((value) => value !== null)) {
        const at = x.getPixelForValue(limit);
        strokeSegment(pen, [at, area.top], [at, area.bottom], INK, 1.5);
      }
      const zero = y.getPixelForValue(0);
      strokeSegment(pen, [area.left, zero], [area.right, zero], MUTED);
    }),
  };
  const fill = { target: "origin", above: SAFE.fill, below: "transparent" };
  plane.chart?.destroy();
  plane.chart = new Chart(byId("plane"), {
    type: "scatter",
    plugins: [bounds],
    data: { datasets: [lineDataset(SAFE, "h", profile, { fill, pointHitRadius: 8 })] },
    options: { scales: { x: { ...linearAxis(state.name), ...span.padded(0.04) }, y: linearAxis("h") } },
  });
  byId("plane-controls").hidden = true;
  byId("plane-plot").style.height = "300px";
  byId("plane-caption").textContent = "The barrier h along the state. The safe set is where h ≥ 0." + sliderCaption();
  fillKey("plane-key", [[SAFE, SAFE_NAME], [{ color: INK, width: 1.5 }, "state limits"]]);
}
