"""The report in headless Chromium."""

import json
import math
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from command_line import DATA, setcbf, setcbf_json
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

# How many pixels of a canvas have about this colour.
COUNT_PIXELS = """
const [canvas, colour] = arguments;
const wanted = [1, 3, 5].map((i) => parseInt(colour.substr(i, 2), 16));
const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
let count = 0;
for (let i = 0; i < data.length; i += 4) {
  count += data[i + 3] > 100 && wanted.every((value, k) => Math.abs(data[i + k] - value) < 12);
}
return count;
"""
FIRST_RUN, UNFILTERED, SAFE_SET, BAND = "#0072b2", "#b3261e", "#d9e9f6", "#fdf0cf"


class Page:
    def __init__(self, driver: Chrome) -> None:
        self.driver = driver
        self.address = ""

    def open(self, file: Path) -> None:
        self.address = file.as_uri()
        self.driver.get(self.address)

    def value(self, expression: str) -> Any:
        return self.driver.execute_script(f"return {expression};")

    def find(self, selector: str) -> Any:
        found = self.driver.find_element(By.CSS_SELECTOR, selector)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
        return found

    def pixels(self, selector: str, colour: str) -> int:
        return int(self.driver.execute_script(COUNT_PIXELS, self.find(selector), colour))

    def table(self, name: str) -> Any:
        rows = f"[...byId('{name}').tBodies[0].rows]"
        return self.value(f"{rows}.map((row) => [...row.cells].map((cell) => cell.textContent))")

    def windows(self) -> set[tuple[float, float]]:
        axes = "timeline.plots.map(({ chart }) => [chart.scales.x.min, chart.scales.x.max])"
        return {(low, high) for low, high in self.value(axes)}

    def safe_area(self) -> float:
        corners = self.value("plane.scene.safe")
        pairs = zip(corners, corners[1:] + corners[:1], strict=True)
        return float(abs(sum(a * d - b * c for (a, b), (c, d) in pairs)) / 2)

    def log(self, kind: str) -> Any:
        return self.driver.execute("getLog", {"type": kind})["value"]

    def requests(self) -> set[str]:
        events = [json.loads(entry["message"])["message"] for entry in self.log("performance")]
        sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        urls = {event["request"]["url"] for event in sent}
        return {url for url in urls if not url.startswith("data:")}


@pytest.fixture(scope="module")
def driver() -> Iterator[Chrome]:
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    service = shutil.which("chromedriver")
    assert browser and service, "scripts/install-tools installs Chromium and its driver"
    options = ChromeOptions()
    options.binary_location = browser
    options.add_argument("--headless")
    options.add_argument("--disable-dev-shm-usage")
    options.add_argument("--window-size=1280,900")
    # No name resolves, so neither the page nor the browser itself reaches a network.
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_argument("--no-proxy-server")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium has no sandbox for root.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with Chrome(options=options, service=ChromeService(service)) as started:
        yield started


@pytest.fixture
def page(driver: Chrome) -> Iterator[Page]:
    """Whatever a test does, the page must log no error and ask for nothing but itself."""
    opened = Page(driver)
    opened.requests()
    yield opened
    assert [entry for entry in opened.log("browser") if entry["level"] == "SEVERE"] == []
    assert opened.requests() == {opened.address}


def show(page: Page, folder: Path, *arguments: object) -> Any:
    result = setcbf_json(*arguments, "--report", folder / "report.html")
    page.open(folder / "report.html")
    return result


def show_problem(page: Page, folder: Path, problem: object) -> None:
    (folder / "plant.json").write_text(json.dumps(problem))
    setcbf("run", folder / "plant.json", "-o", folder)
    page.open(folder / "report.html")


def test_the_motor_is_drawn_with_the_numbers_of_json(
    page: Page, motor: Path, tmp_path: Path
) -> None:
    result = show(page, tmp_path, "simulate", motor, "--s", "0.2,0.5,1")
    assert page.find("#verdict h2").text.startswith("Proved safe")
    assert page.pixels("#plane", SAFE_SET) > 10_000
    for plot in ["plane-plot", "state-plots", "input-plots", "barrier-plots", "timing-plot"]:
        assert page.pixels(f"#{plot} canvas", FIRST_RUN) > 30, plot

    *rows, unfiltered = page.table("trade-off")
    for row, run in zip(rows, result["filtered"], strict=True):
        shown = [float(cell.removeprefix("step ").removesuffix("%")) for cell in row]
        assert shown[:2] == [run["s"], run["first_intervention"]]
        figures = [100 * run["share_changed"], run["total_change"], run["largest_change"]]
        figures += [run["roughness"], round(100 * run["ripple"], 3), 100 * run["least_margin"]]
        figures += [run["state_violations"]]
        assert shown[2:] == pytest.approx(figures, rel=5e-3, abs=0)
    assert int(unfiltered[-1]) == result["unfiltered"]["state_violations"] > 0
    for row, run in zip(page.table("step-times"), result["filtered"], strict=True):
        number, unit = row[1].split()
        seconds = float(number) * {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3}[unit]
        assert seconds == pytest.approx(run["step_times"]["mean"], rel=5e-3)

    assert page.safe_area() == pytest.approx(setcbf_json("verify", motor)["volume"], rel=2e-3)


def test_zoom_hover_and_the_choice_of_runs(page: Page, motor: Path, tmp_path: Path) -> None:
    show(page, tmp_path, "simulate", motor, "--s", "0.2,1")
    (whole,) = page.windows()
    plot = page.find("#state-plots canvas")
    ActionChains(page.driver).drag_and_drop_by_offset(plot, 80, 0).perform()
    ((low, high),) = page.windows()
    assert whole[0] < low < high < low + whole[1] / 4
    page.find("#zoom-out").click()
    ((wider_low, wider_high),) = page.windows()
    assert wider_high - wider_low == pytest.approx(2 * (high - low))
    page.find("#zoom-reset").click()
    assert page.windows() == {whole}

    ActionChains(page.driver).move_to_element(page.find("#state-plots canvas")).perform()
    page.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
    lines = page.value("timeline.plots[0].chart.tooltip.body.map(({ lines }) => lines[0])")
    assert [line.split(":")[0] for line in lines] == ["s = 0.2", "s = 1", "no filter"]

    page.find("#runs input").click()
    assert page.pixels("#input-plots canvas", FIRST_RUN) == 0


def test_the_chain_recovers_and_the_reader_picks_the_view(
    page: Page, example_filter: Callable[[str], Path], tmp_path: Path
) -> None:
    show(page, tmp_path, "simulate", example_filter("pendulum_chain"))
    h = page.value("runs[0].h")
    assert h[0] < -0.05 and h[-1] > -1e-6
    assert page.pixels("#plane", BAND) > 1000
    assert page.pixels("#plane", UNFILTERED) > 20
    Select(page.find("#up")).select_by_visible_text("x7")
    Select(page.find("#across")).select_by_visible_text("x9")
    titles = page.value("['x', 'y'].map((axis) => plane.chart.options.scales[axis].title.text)")
    assert titles == ["x9", "x7"]

    assert page.find("#plane-caption").text.startswith("Projection")
    projected = page.safe_area()
    page.find("#views [value=slice]").click()
    assert page.find("#plane-caption").text.startswith("Slice")
    assert 0 < page.safe_area() < 0.95 * projected

    # The unfiltered chain falls over, and the axes stay with the filtered one.
    assert max(map(abs, page.value("runs[1].x[0]"))) > 1e4
    assert page.value("timeline.plots[0].chart.scales.y.min") > -50


def test_a_second_filter_is_drawn_over_the_first(page: Page, motor: Path, tmp_path: Path) -> None:
    setcbf("learn", motor, "--model", "facets", "-o", tmp_path / "learned.json")
    show(page, tmp_path, "simulate", motor, "--compare", tmp_path / "learned.json")
    assert [row[0] for row in page.table("trade-off")] == ["0.5", "0.5, learned", "no filter"]
    assert "h = 0 of learned" in page.find("#plane-key").text
    assert page.pixels("#plane", "#6a2c91") > 100


def test_the_verdict_tells_when_the_compared_filter_fails(page: Page, tmp_path: Path) -> None:
    for robust in ("true", "false"):
        (tmp_path / "plant.yaml").write_text(
            "system: {A: 1, B: 1}\n"
            "constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}\n"
            "disturbance: {lower: -0.1, upper: 0.1}\n"
            "simulation: {u_des: [1], disturbance: worst_case}\n"
            f"filter: {{robust: {robust}}}\n"
        )
        setcbf("design", tmp_path / "plant.yaml", "-o", tmp_path / f"{robust}.json")
    files = ["--compare", tmp_path / "false.json", "--report", tmp_path / "report.html"]
    setcbf("simulate", tmp_path / "true.json", *files, status=1)
    page.open(tmp_path / "report.html")
    assert page.find("#verdict").get_attribute("class") == "doubtful"
    assert 'The filter "false" broke a limit' in page.find("#sampled").text


def test_a_network_is_not_called_safe(page: Page, motor: Path, tmp_path: Path) -> None:
    small = ["--width", 16, "--depth", 2, "--samples", 5000, "--epochs", 20]
    setcbf("learn", motor, "--model", "mlp", *small, "-o", tmp_path / "network.json")
    show(page, tmp_path, "simulate", tmp_path / "network.json", "--steps", 5)
    assert page.find("#verdict h2").text.startswith("Not proved")
    assert "not proved safe" in page.find("#plane-key").text

    # The drawn level line is the network's own.
    corners = page.value("plane.scene.levels.find(({ h }) => h === 0.5).outline")
    log = "i_d,i_q,u_d,u_q\n" + "".join(f"{d},{q},0,0\n" for d, q in corners)
    rows = setcbf("filter", tmp_path / "network.json", stdin=log).stdout.splitlines()[1:]
    assert len(rows) > 8
    assert [float(row.split(",")[2]) for row in rows] == pytest.approx([0.5] * len(rows), abs=1e-3)


def test_a_log_shows_where_the_filter_would_step_in(
    page: Page, motor: Path, tmp_path: Path
) -> None:
    log = tmp_path / "log.csv"
    log.write_text((DATA / "cases" / "halfspaces" / "loop.csv").read_text() + ",0,0,0\n")
    result = show(page, tmp_path, "filter", motor, log, "-o", tmp_path / "out.csv")
    first = result["filtered"][0]["first_intervention"]
    assert f"first at step {first}." in page.find("#sampled").text
    assert page.value("runs.length") == 1
    assert page.pixels("#input-plots canvas", FIRST_RUN) > 100


def test_an_empty_log_gives_a_page(page: Page, motor: Path, tmp_path: Path) -> None:
    (tmp_path / "log.csv").write_text("i_d,i_q,u_d,u_q\n")
    show(page, tmp_path, "filter", motor, tmp_path / "log.csv", "-o", tmp_path / "out.csv")
    assert page.pixels("#plane", SAFE_SET) > 10_000


def test_a_million_steps_fit_and_keep_their_peaks(page: Page, motor: Path, tmp_path: Path) -> None:
    options = ["--s", "0.2,0.5,1", "--steps", "1e6", "--u-des", "random"]
    result = show(page, tmp_path, "simulate", motor, *options)
    assert (tmp_path / "report.html").stat().st_size <= 10_000_000
    drawn = "timeline.plots.at(-1).chart.data.datasets.map((d) => d.data.map((p) => p.value))"
    outcomes = [*result["filtered"], result["unfiltered"]]
    for margins, outcome in zip(page.value(drawn), outcomes, strict=True):
        assert math.isclose(min(margins), outcome["least_margin"], rel_tol=1e-5)


def test_names_stay_text(page: Page, tmp_path: Path) -> None:
    name = "</script><b>"
    states = [name, "<!--<script>{{data}} \"'&amp;"]
    system = {"A": [[1, 1], [0, 1]], "B": [[1], [0.5]], "states": states, "inputs": ["<img src=x>"]}
    problem = {
        "name": name,
        "system": system,
        "constraints": {"state": {"lower": -5, "upper": 5}, "input": {"lower": -1, "upper": 1}},
        "simulation": {"u_des": [1]},
    }
    show_problem(page, tmp_path, problem)
    assert page.find("h1").text == name
    assert page.driver.title.startswith(name)
    assert name in page.find("#sampled").text
    assert [option.text for option in Select(page.find("#up")).options] == states
    assert page.value("document.querySelectorAll('b, img').length") == 0


def test_the_course_between_the_samples_is_drawn(page: Page, tmp_path: Path) -> None:
    problem = {
        "system": {"time": "continuous", "dt": 0.2, "A": [[0, 1], [0, 0]], "B": [0, 1]},
        "constraints": {
            "state": {"lower": -1, "upper": 1},
            "input": {"lower": -2, "upper": 2},
            "between_samples": True,
        },
        "filter": {"s": 1},
        "simulation": {"u_des": 1, "steps": 30},
    }
    show_problem(page, tmp_path, problem)
    points = "Chart.getChart(document.querySelector('{} canvas')).data.datasets"
    points += ".find((set) => set.label == 's = 1').data.slice(0, 17).map((point) => point.{})"
    parabola = [(0.025 * k) ** 2 / 2 for k in range(17)]
    assert page.value(points.format("#state-plots", "y")) == pytest.approx(parabola, abs=1e-4)
    assert page.value(points.format("#plane-plot", "x")) == pytest.approx(parabola, abs=1e-4)
    assert "Input ripple" in page.find("body").get_attribute("textContent")


def test_one_state_on_a_narrow_screen(page: Page, tmp_path: Path) -> None:
    problem = {
        "system": {"A": [[1.1]], "B": [[1]], "input_delay": 1},
        "constraints": {"state": {"upper": 5}, "input": {"lower": -1, "upper": 1}},
    }
    metrics = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        show_problem(page, tmp_path, problem)
        assert page.pixels("#plane", SAFE_SET) > 1000
        assert page.value("document.documentElement.scrollWidth") <= 360
    finally:
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_slider_moves_the_set_and_its_limits(
    page: Page, windy_cart: Path, tmp_path: Path
) -> None:
    show(page, tmp_path, "simulate", windy_cart)
    axes = "['x', 'y'].map((axis) => [plane.chart.scales[axis].min, plane.chart.scales[axis].max])"
    view = page.value(axes)
    assert page.find("#sliders label").text.split() == ["wind", "0"]
    areas = []
    for key, wind in [(Keys.HOME, -2), (Keys.END, 2)]:
        page.find("#sliders input").send_keys(key)
        assert page.find("#sliders output").text == str(wind).replace("-", "\u2212")
        assert page.value(axes) == view
        stop = max(position for position, _ in page.value("plane.scene.limits"))
        assert stop == pytest.approx(1 + wind / 20, abs=1e-4)
        areas.append(page.safe_area())
        # The drawn edge is where the filter's own barrier is 0.
        log = "".join(f"{x},{v},{wind},0\n" for x, v in page.value("plane.scene.safe"))
        rows = setcbf(
            "filter", windy_cart, stdin="position,speed,wind,force\n" + log
        ).stdout.split()
        assert len(rows) > 8
        assert max(abs(float(row.split(",")[1])) for row in rows[1:]) < 1e-4
    assert areas[1] > 1.02 * areas[0]

    signals = dict(page.value("timeline.plots.map(({ signal }) => [signal.name, signal.upper])"))
    assert list(signals)[:5] == ["position", "speed", "force", "wind", "mass"]
    winds = page.value("runs[0].parameters[0]")
    assert signals["position"] == pytest.approx([1 + wind / 20 for wind in winds], abs=1e-5)
    assert signals["speed"] == 2
    assert page.pixels("#parameter-plots canvas", "#6a2c91") > 100
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_two_sliders_move_the_profile_of_one_state(page: Page, tmp_path: Path) -> None:
    ranged = {"range": [1, 2], "measured": True, "rate": 0.05}
    problem = {
        "parameters": {"low": ranged, "high": ranged},
        "system": {"A": 0.5, "B": 1},
        "constraints": {
            "state": {"lower": "-low", "upper": "high"},
            "input": {"lower": -2, "upper": 2},
        },
    }
    show_problem(page, tmp_path, problem)
    page.find("#sliders label:first-child input").send_keys(Keys.HOME)
    page.find("#sliders label:last-child input").send_keys(Keys.END)
    (state,) = page.value("chosenScene().states")
    assert (state["lower"], state["upper"]) == (-1, 2)
    safe = page.value("plane.chart.data.datasets[0].data.filter((p) => p.y >= 0).map((p) => p.x)")
    assert -1 <= min(safe) < -0.7 and 1.5 < max(safe) <= 2


def test_a_log_shows_its_measured_parameters(page: Page, windy_cart: Path, tmp_path: Path) -> None:
    (tmp_path / "log.csv").write_text("position,speed,wind,force\n0,0,1,0\n0,0,,0\n0,0,1.1,4\n")
    show(page, tmp_path, "filter", windy_cart, tmp_path / "log.csv", "-o", tmp_path / "out.csv")
    assert page.value("runs[0].parameters") == [[1, None, 1.1]]
    assert page.value("byId('parameter-plots').children.length") == 1
