// The choice of runs, and the first drawing.

function drawRuns() {
  if (planes) drawPlane();
  drawSignals();
  drawTiming();
}

function setUpRunChoice() {
  for (const run of runs) {
    const box = element("input", { type: "checkbox", checked: true });
    box.onchange = () => {
      run.shown = box.checked;
      drawRuns();
    };
    byId("runs").append(element("label", {}, box, swatch(run), run.label));
  }
  for (const table of ["trade-off", "step-times"]) {
    [...byId(table).tBodies[0].rows].forEach((row, i) => row.cells[0].prepend(swatch(runs[i])));
  }
}

setUpRunChoice();
setUpSliders(planes ? drawPlane : drawProfile);
if (planes) setUpPlane();
else drawProfile();
setUpSignals();
setUpTiming();
drawRuns();
