// What every plot shares. Users' names reach the page as text nodes or canvas text only.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// Okabe and Ito's colours, which stay apart under the common forms of colour blindness.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#332288", "#999933"];
const DASHES = [[], [9, 3, 2, 3], [12, 3], [3, 2]];
const INK = "#1c2430";
const MUTED = "#566070";
const OUTSIDE = "#e9ebee";
const UNFILTERED = { color: "#b3261e", dash: [6, 4] };
const REQUEST = { color: "#7a8494", dash: [2, 3] };
const STATUSES = ["passed", "modified", "best_effort", "bad_request", "bad_state", "solver_limit"];

const runs = data.runs.map((run, i) => {
  const dash = run.kind === "compared" ? DASHES[1] : DASHES[Math.floor(i / PALETTE.length) % 4];
  const look = run.kind === "unfiltered" ? UNFILTERED : { color: PALETTE[i % PALETTE.length], dash };
  const thinned = run.trace.step.length <= run.trace.step[run.trace.step.length - 1];
  return { ...run, ...look, ...run.trace, thinned, filtered: run.kind !== "unfiltered", shown: true };
});
const shownRuns = () => runs.filter((run) => run.shown);

/** A state from sample k until just before the next, in equal parts. Only the sample itself where
 * the course between the samples is not shown. */
function courseOf(run, state, k) {
  const count = data.states.length;
  const between = run.step[k + 1] === run.step[k] + 1 ? run.course.length / count : 0;
  return [run.x[state][k], ...Array.from({ length: between }, (_, j) => run.course[j * count + state][k])];
}

const isRecorded = runs.every((run) => run.filtered);

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = MUTED;
Chart.defaults.font.family = "system-ui, sans-serif";
Chart.defaults.plugins.legend.display = false;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function formatNumber(value, digits = 6) {
  if (value === null || !Number.isFinite(value)) return "missing";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text = size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : `${rounded}`;
  return text.replace("e+", "e").replace(/^-/, "−");
}

/** A sample for a key: a line, an area, a dot or a bar. */
function swatch({ color, dash = [], fill, dot, width = 2 }) {
  const canvas = element("canvas", { className: "swatch", width: 52, height: 28 });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  Object.assign(pen, { strokeStyle: color, fillStyle: fill ?? color, lineWidth: width });
  pen.setLineDash(dash);
  if (dot) pen.arc(13, 7, dot, 0, 2 * Math.PI);
  else if (fill) pen.rect(1, 1, 24, 12);
  else pen.moveTo(0, 7), pen.lineTo(26, 7);
  if (dot || fill) pen.fill();
  pen.stroke();
  return canvas;
}

function fillKey(id, entries) {
  byId(id).replaceChildren(...entries.map(([look, text]) => element("span", {}, swatch(look), text)));
}

function lineDataset(look, label, points, extra = {}) {
  return {
    label, data: points, borderColor: look.color, backgroundColor: look.color, borderDash: look.dash,
    borderWidth: 1.7, borderJoinStyle: "round", pointRadius: 0, showLine: true, clip: 0,
    order: look.kind === "compared" ? -1 : 0,  // Its gaps let the run below show through.
    ...extra,
  };
}

function linearAxis(title) {
  const text = title.length > 25 ? `${title.slice(0, 15)}…${title.slice(-9)}` : title;
  return {
    type: "linear",
    title: { display: true, text, color: INK, font: { weight: "600" } },
    grid: { color: "rgba(28, 36, 48, 0.07)" },
    ticks: {
      includeBounds: false, maxRotation: 0, maxTicksLimit: 9, autoSkipPadding: 14,
      callback: (value) => formatNumber(value, 12),
    },
  };
}

/** An interval that grows to hold the finite values it is shown. */
class Span {
  constructor(values = []) {
    this.min = Infinity;
    this.max = -Infinity;
    for (const value of values) this.hold(value);
  }

  get size() { return this.max - this.min; }

  hold(value) {
    if (value === null || !Number.isFinite(value)) return;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
  }

  /** Grows towards the values by at most `share` of `size` on each side. */
  lean(values, share, size = this.size) {
    const [low, high] = [this.min - share * size, this.max + share * size];
    for (const value of values) if (value !== null) this.hold(Math.min(Math.max(value, low), high));
  }

  /** Holds all the values on a side if they are within `share`, and else shows them leaving. */
  follow(values, share) {
    const { min, max } = new Span(values);
    const size = this.size;
    this.lean([min, max].filter(Number.isFinite), 0.08, size);
    this.holdNear([min, max], share, size);
  }

  /** Holds those of the values that are within `share` of `size`. */
  holdNear(values, share, size = this.size) {
    const [low, high] = [this.min - share * size, this.max + share * size];
    for (const value of values) if (value !== null && value >= low && value <= high) this.hold(value);
  }

  padded(share) { return { min: this.min - share * this.size, max: this.max + share * this.size }; }
}

/** Canvases misdraw points that lie very far outside them, as those of a diverging run do. */
function reined(value, view) {
  if (value === null) return NaN;
  const reach = 200 * (view.max - view.min);
  return Math.min(Math.max(value, view.min - reach), view.max + reach);
}

function withinPlot(chart, draw) {
  const { ctx, chartArea: area } = chart;
  ctx.save();
  ctx.beginPath();
  ctx.rect(area.left, area.top, area.width, area.height);
  ctx.clip();
  draw(ctx, area);
  ctx.restore();
}

function strokeSegment(pen, from, to, color, width = 1, dash = []) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  pen.stroke();
}
