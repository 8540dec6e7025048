// States, inputs and the barrier over time. The plots share one window of steps and one cursor.

const PARAMETER = { color: "#6a2c91", dash: [] };

const timeline = { plots: [], from: 0, to: 1, cursor: null, dragFrom: null };
const lastStep = Math.max(data.steps - 1, 1);
const timeUnit = (() => {
  if (!data.dt) return { perStep: 1, title: "step" };
  return data.dt * lastStep < 0.5
    ? { perStep: data.dt * 1000, title: "time (ms)" }
    : { perStep: data.dt, title: "time (s)" };
})();

/** The position of the first sample at or after a step. */
function sampleFrom(run, step) {
  let [low, high] = [0, run.step.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (run.step[middle] < step) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The samples in the window, and one more on each side. */
function windowOf(run) {
  return [Math.max(sampleFrom(run, timeline.from) - 1, 0), sampleFrom(run, timeline.to) + 1];
}

/** What a plot draws. A request that is the same in every run is drawn once. */
function seriesOf(signal) {
  if (signal.shared) return [{ run: runs[0], look: PARAMETER, label: signal.name, values: signal.of(runs[0]) }];
  const series = shownRuns().map((run) => ({ run, look: run, label: run.label, values: signal.of(run) }));
  if (!signal.requestOf) return series;
  for (const run of data.sharedRequests ? shownRuns().slice(0, 1) : shownRuns()) {
    const own = !data.sharedRequests;
    series.push({
      run,
      isRequest: true,
      look: { ...REQUEST, color: own ? run.color : REQUEST.color },
      label: own ? `request, ${run.label}` : "request",
      values: signal.requestOf(run),
    });
  }
  return series;
}

/** The filtered runs decide the range, so that a diverging run or request cannot flatten them. */
function signalRange(signal, series) {
  const inWindow = ({ run, values }) => {
    const [begin, end] = windowOf(run);
    const samples = values.slice(begin, end);
    return signal.state === undefined ? samples : samples.flatMap((_, k) => courseOf(run, signal.state, begin + k));
  };
  const leads = ({ run, isRequest }) => run.filtered && !isRequest;
  const span = new Span(signal.always);
  for (const one of series.some(leads) ? series.filter(leads) : series) {
    for (const value of inWindow(one)) span.hold(value);
  }
  if (span.size < 0) span.hold(signal.origin);
  if (span.size < 1e-9 * signal.scale) span.holdNear([span.min - signal.scale / 10, span.max + signal.scale / 10], 1, signal.scale);
  const zoomed = timeline.from > 0 || timeline.to < lastStep;
  span.holdNear([signal.lower, signal.upper].flat(), zoomed ? 1 : 4);
  span.follow(series.filter((one) => !leads(one)).flatMap(inWindow), 1.1);
  const { min, max } = span.padded(0.07);
  const marks = shownRuns().filter((run) => run.filtered).length;
  return { min: min - (max - min) * Math.min(0.026 * marks, 0.24), max };
}

/** A limit that holds each value until the next sample, with the side beyond it shaded. */
function drawMovingLimit(chart, pen, values, edge) {
  const { x, y } = chart.scales;
  const { step } = data.limitCourses;
  const across = (k) => x.getPixelForValue(reined((step[k] ?? step[k - 1] + 1) * timeUnit.perStep, x));
  pen.beginPath();
  values.forEach((value, k) => {
    const at = value === null ? edge : y.getPixelForValue(reined(value, y));
    pen.lineTo(across(k), at);
    pen.lineTo(across(k + 1), at);
  });
  // The shade covers half of the line.
  Object.assign(pen, { strokeStyle: INK, lineWidth: 2, fillStyle: OUTSIDE }).setLineDash([]);
  pen.stroke();
  pen.lineTo(across(values.length), edge);
  pen.lineTo(across(0), edge);
  pen.fill();
}

/** A signal's limits: a number where one stands still, and a list where it moves. */
function limitsOf(group, index) {
  const courses = data.limitCourses?.[group];
  if (!courses || data.limitCourses.step.length === 0) return {};
  const side = (values) => (values.every((value) => value === values[0]) ? values[0] : values);
  return { lower: side(courses.lower[index]), upper: side(courses.upper[index]) };
}

function drawLimits(chart, signal) {
  withinPlot(chart, (pen, area) => {
    for (const [limit, edge] of [[signal.lower, area.bottom], [signal.upper, area.top]]) {
      if (Array.isArray(limit)) drawMovingLimit(chart, pen, limit, edge);
      if (typeof limit !== "number" || limit < chart.scales.y.min || limit > chart.scales.y.max) continue;
      const at = chart.scales.y.getPixelForValue(limit);
      pen.fillStyle = OUTSIDE;
      pen.fillRect(area.left, Math.min(at, edge), area.width, Math.abs(edge - at));
      strokeSegment(pen, [area.left, at], [area.right, at], INK);
    }
  });
}

/** One row of bars for each filtered run, along the bottom. */
function drawInterventions(chart, pen, area) {
  const pixel = (step) => chart.scales.x.getPixelForValue(step * timeUnit.perStep);
  const marked = shownRuns().filter((run) => run.filtered);
  const pitch = Math.min(4, 32 / marked.length);
  pen.fillStyle = "#ffffff";
  pen.fillRect(area.left + 1, area.bottom - pitch * marked.length - 1, area.width, pitch * marked.length);
  marked.forEach((run, row) => {
    pen.fillStyle = run.color;
    const top = area.bottom - pitch * (marked.length - row);
    for (const { index, 0: { length } } of run.status.matchAll(/[^0]+/g)) {
      const left = pixel(run.step[index]);
      const right = pixel(run.step[index + length - 1] + 1);
      pen.fillRect(left, top, Math.max(right - left, 1), 0.75 * pitch);
    }
  });
}

function drawCursor(chart, pen, area) {
  if (timeline.cursor === null) return;
  const pixel = (step) => chart.scales.x.getPixelForValue(step * timeUnit.perStep);
  const at = pixel(timeline.cursor);
  strokeSegment(pen, [at, area.top], [at, area.bottom], MUTED);
  if (timeline.dragFrom === null) return;
  pen.fillStyle = "rgba(0, 114, 178, 0.12)";
  pen.fillRect(at, area.top, pixel(timeline.dragFrom) - at, area.height);
}

// Thinned runs keep different samples, so each answers with its own nearest one.
Chart.Interaction.modes.nearestStep = (chart, event) => chart.data.datasets.flatMap((dataset, datasetIndex) => {
  const time = chart.scales.x.getValueForPixel(event.x);
  const points = dataset.data;
  if (points.length === 0 || time > points[points.length - 1].x + timeUnit.perStep) return [];
  const index = points.reduce((best, { x }, k) => (Math.abs(x - time) < Math.abs(points[best].x - time) ? k : best), 0);
  return [{ element: chart.getDatasetMeta(datasetIndex).data[index], datasetIndex, index }];
});

const signalTooltip = {
  position: "nearest",
  callbacks: {
    title: ([{ raw }]) => `step ${raw.step}${data.dt ? `, ${formatNumber(raw.step * data.dt)} s` : ""}`,
    label: ({ dataset, raw }) => `${dataset.label}: ${formatNumber(raw.value)}${raw.note}`,
  },
};

function drawSignal({ chart, signal }) {
  const series = seriesOf(signal);
  const range = signalRange(signal, series);
  chart.data.datasets = series.map(({ run, look, label, values, isRequest }) => {
    const [begin, end] = windowOf(run);
    const points = values.slice(begin, end).flatMap((sample, offset) => {
      const step = run.step[begin + offset];
      const status = run.filtered && !isRequest && !signal.shared ? Number(run.status[begin + offset]) : 0;
      const note = status > 0 ? ` (${STATUSES[status]})` : "";
      const course = signal.state === undefined ? [sample] : courseOf(run, signal.state, begin + offset);
      return course.map((value, j) => {
        const at = step + j / course.length;
        return { x: at * timeUnit.perStep, y: reined(value, range), value, step: at, note };
      });
    });
    const dense = Math.min(end, values.length) - begin > 1000;
    return lineDataset(look, label, points, {
      stepped: signal.requestOf && !dense ? "before" : false,
      borderWidth: dense ? 0.7 : run.filtered && !isRequest ? 1.8 : 1.3,
      borderDash: dense ? [] : look.dash,
      pointRadius: points.length === 1 ? 3 : 0,
    });
  });
  Object.assign(chart.options.scales.y, range);
  Object.assign(chart.options.scales.x, { min: timeline.from * timeUnit.perStep, max: timeline.to * timeUnit.perStep });
  chart.update();
}

function drawSignals() {
  timeline.plots.forEach(drawSignal);
}

function zoomTo(from, to) {
  const length = Math.min(Math.max(to - from, 4), lastStep);
  timeline.from = Math.min(Math.max((from + to - length) / 2, 0), lastStep - length);
  timeline.to = timeline.from + length;
  drawSignals();
}

function zoomBy(factor) {
  const grow = ((factor - 1) * (timeline.to - timeline.from)) / 2;
  zoomTo(timeline.from - grow, timeline.to + grow);
}

/** Shows the first stretch of interventions, where the values of s differ most. */
function zoomToFirstIntervention() {
  const span = new Span(shownRuns().filter((run) => run.filtered).flatMap((run) => {
    const stretch = /[^0]+/.exec(run.status);
    return stretch ? [run.step[stretch.index], run.step[stretch.index + Math.min(stretch[0].length, 60) - 1]] : [];
  }));
  if (span.size >= 0) zoomTo(span.min - span.size / 4 - 3, span.max + span.size / 4 + 3);
}

function followPointer(chart) {
  const stepAt = ({ offsetX }) => {
    const step = chart.scales.x.getValueForPixel(offsetX) / timeUnit.perStep;
    return Math.min(Math.max(step, timeline.from), timeline.to);
  };
  const moveCursor = (step) => {
    timeline.cursor = step;
    for (const plot of timeline.plots) {
      const { top, bottom } = plot.chart.canvas.getBoundingClientRect();
      if (step === null || (bottom > 0 && top < window.innerHeight)) plot.chart.draw();
    }
  };
  Object.assign(chart.canvas, {
    onpointerdown: (event) => {
      timeline.dragFrom = stepAt(event);
      chart.canvas.setPointerCapture(event.pointerId);
    },
    onpointermove: (event) => moveCursor(stepAt(event)),
    onpointerup: (event) => {
      const [start, end] = [timeline.dragFrom, stepAt(event)];
      timeline.dragFrom = null;
      if (start === null || Math.abs(end - start) < (timeline.to - timeline.from) / 100) return;
      zoomTo(Math.min(start, end), Math.max(start, end));
    },
    onpointerleave: () => {
      timeline.dragFrom = null;
      moveCursor(null);
    },
    ondblclick: () => zoomTo(0, lastStep),
  });
}

function addSignal(group, signal) {
  const canvas = element("canvas", { role: "img", ariaLabel: `${signal.name} over time` });
  byId(group).append(element("div", { className: "plot" }, canvas));
  const y = linearAxis(signal.name);
  y.ticks.maxTicksLimit = 7;
  y.afterFit = (axis) => { axis.width = Math.max(axis.width, 68); };
  const layers = {
    id: "layers",
    beforeDraw: (chart) => drawLimits(chart, signal),
    afterDatasetsDraw: (chart) => withinPlot(chart, (pen, area) => {
      drawInterventions(chart, pen, area);
      drawCursor(chart, pen, area);
    }),
  };
  const x = linearAxis(timeUnit.title);
  x.title = { display: true, text: timeUnit.title, padding: 0 };
  if (!data.dt) x.ticks.precision = 0;
  const chart = new Chart(canvas, {
    type: "line",
    plugins: [layers],
    options: {
      parsing: false,
      interaction: { mode: "nearestStep", intersect: false },
      scales: { x, y },
      plugins: { tooltip: signalTooltip },
    },
  });
  followPointer(chart);
  timeline.plots.push({ chart, signal });
}

function setUpSignals() {
  timeline.to = lastStep;
  data.states.forEach((state, i) =>
    addSignal("state-plots", { ...state, ...limitsOf("states", i), state: i, of: (run) => run.x[i] }));
  data.inputs.forEach((input, i) =>
    addSignal("input-plots", { ...input, ...limitsOf("inputs", i), of: (run) => run.u[i], requestOf: (run) => run.request[i] }));
  byId("parameters").hidden = data.parameters.length === 0;
  data.parameters.forEach((parameter, i) =>
    addSignal("parameter-plots", { ...parameter, shared: true, of: (run) => run.parameters[i] }));
  const edge = { origin: 1, scale: 1, lower: 0, upper: null, always: [0] };
  addSignal("barrier-plots", { ...edge, name: "barrier h", of: (run) => run.h });
  if (runs.some((run) => run.margin.some((value) => value !== null))) {
    addSignal("barrier-plots", { ...edge, name: "margin to the limits", of: (run) => run.margin });
  }
  byId("zoom-in").onclick = () => zoomBy(0.5);
  byId("zoom-out").onclick = () => zoomBy(2);
  byId("zoom-first").onclick = zoomToFirstIntervention;
  byId("zoom-reset").onclick = () => zoomTo(0, lastStep);
  fillKey("time-key", [
    [{ color: INK, width: 1 }, "limit"],
    [REQUEST, "requested input"],
    [{ color: MUTED, width: 4, dash: [9, 3, 3, 3] }, `bars: the filter ${isRecorded ? "would step" : "steps"} in`],
  ]);
  byId("time-caption").textContent = [
    data.runCount > 1 && `The plots show the first of ${data.runCount} runs; the tables cover them all.`,
    runs.some((run) => run.thinned) && "Long runs are thinned to the highest and lowest samples of each signal in every stretch of time.",
    runs.some((run) => run.course.length > 0) && "The states and the margin include their course between the samples.",
    !isRecorded && "The axes follow the filtered runs; hide those to see all of the unfiltered one.",
    data.coupledLimits && "Some limits join several signals, and each plot shows only the box around them.",
  ].filter(Boolean).join(" ");
}
