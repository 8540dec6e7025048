// A slider for each measured parameter, which chooses the scene that the set's plot shows.

const sliders = data.sliders.map((slider) => ({ ...slider, position: (slider.values.length - 1) >> 1 }));

/** The set and the limits at the sliders' positions. */
function chosenScene() {
  return data.scenes[data.stops[sliders.reduce((stop, { values, position }) => stop * values.length + position, 0)]];
}

function sliderCaption() {
  const names = sliders.map(({ name }) => name).join(" and ");
  return [
    sliders.length > 0 && (data.cells > 1
      ? `The set is that at the chosen ${names}. The runs pass through other values, so they may leave it and still be safe.`
      : `One set serves every ${names}.`),
    data.uncertain && data.limitCourses && "Limits that vary are drawn with the uncertain parameters at the middle of their ranges.",
  ].filter(Boolean).map((sentence) => ` ${sentence}`).join("");
}

function setUpSliders(redraw) {
  byId("sliders").hidden = sliders.length === 0;
  for (const slider of sliders) {
    const input = element("input", { type: "range", min: 0, max: slider.values.length - 1, value: slider.position });
    const output = element("output", {});
    const show = () => {
      output.textContent = input.ariaValueText = formatNumber(slider.values[slider.position]);
    };
    input.oninput = () => {
      slider.position = Number(input.value);
      show();
      redraw();
    };
    show();
    byId("sliders").append(element("label", {}, slider.name, input, output));
  }
}
