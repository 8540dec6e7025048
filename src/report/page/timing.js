// The histogram of step times, against the sampling period.

let timingChart = null;

function formatDuration(seconds) {
  const units = [[1, "s"], [1e-3, "ms"], [1e-6, "µs"], [1e-9, "ns"]];
  const [size, unit] = units.find(([least]) => seconds >= 0.999 * least) ?? units[3];
  return `${formatNumber(seconds / size, 3)} ${unit}`;
}

/** The outline of a run's histogram, in bars of a quarter of an octave that all runs share. */
function histogramOf({ edges, counts }) {
  const barOf = (bin) => Math.floor(4 * Math.log2(Math.sqrt(edges[bin] * edges[bin + 1]) / 1e-9));
  const edge = (bar) => 1e-9 * 2 ** (bar / 4);
  const sums = new Map();
  counts.forEach((count, bin) => sums.set(barOf(bin), (sums.get(barOf(bin)) ?? 0) + count));
  const bars = [...sums].map(([bar, count]) => ({ x: edge(bar), y: count || 0.1, count, until: edge(bar + 1) }));
  if (bars.length === 0) return bars;
  const last = bars[bars.length - 1];
  return [{ ...bars[0], y: 0.1 }, ...bars, { ...last, x: last.until, y: 0.1 }];
}

const periodLine = {
  id: "period",
  beforeDatasetsDraw: (chart) => withinPlot(chart, (pen, area) => {
    if (!data.dt) return;
    const at = chart.scales.x.getPixelForValue(data.dt);
    pen.fillStyle = OUTSIDE;
    pen.fillRect(at, area.top, area.right - at, area.height);
    strokeSegment(pen, [at, area.top], [at, area.bottom], INK, 1.5);
    const onLeft = at > (area.left + area.right) / 2;
    Object.assign(pen, { fillStyle: INK, font: "12px system-ui, sans-serif", textAlign: onLeft ? "right" : "left" });
    pen.fillText(`period, ${formatDuration(data.dt)}`, at + (onLeft ? -6 : 6), area.top + 14);
  }),
};

function decadeAxis(title, min, max, format) {
  const axis = { ...linearAxis(title), type: "logarithmic", min, max };
  axis.ticks.callback = format;
  axis.afterBuildTicks = (scale) => {
    scale.ticks = [];
    for (let power = Math.ceil(Math.log10(min)); 10 ** power <= max; power += 1) {
      scale.ticks.push({ value: 10 ** power });
    }
  };
  return axis;
}

function setUpTiming() {
  const times = new Span([data.dt || null, ...runs.flatMap((run) => run.edges)]);
  if (times.size < 0) times.hold(1e-6);
  const most = Math.max(1, ...runs.flatMap((run) => histogramOf(run).map((bar) => bar.count)));
  const label = ({ dataset, raw }) =>
    `${dataset.label}: ${raw.count} steps near ${formatDuration(raw.until / 2 ** 0.125)}`;
  timingChart = new Chart(byId("histogram"), {
    type: "scatter",
    plugins: [periodLine],
    options: {
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: decadeAxis("time of one step", times.min / 3.2, times.max * 3.2, formatDuration),
        y: decadeAxis("steps", 0.5, most * 4, (value) => formatNumber(value)),
      },
      plugins: { tooltip: { callbacks: { label } } },
    },
  });
}

function drawTiming() {
  timingChart.data.datasets = shownRuns().filter((run) => run.filtered).map((run) =>
    lineDataset(run, run.label, histogramOf(run), { stepped: "before", borderWidth: 1.4 }));
  timingChart.update();
}
