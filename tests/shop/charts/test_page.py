import html
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from evo.shop.charts.page import write_page
from evo.shop.replanning.changes import Change, Changes

CHROMIUM = shutil.which("chromium")
MARKUP = "</script><b>&amp;%{x}"
# Works the page as a planner would, and writes down what it shows.
VISIT = """<script>(async () => {
  const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 400));
  const seen = {};
  await pause();
  seen.legend = texts(".legendtext");
  seen.machines = texts(".ytick");
  seen.range = [...chart.layout.xaxis.range];
  Plotly.Fx.hover(chart, [{ curveNumber: 1, pointNumber: 2 }]);
  await pause();
  seen.details = texts(".hovertext tspan.line");
  document.querySelector("input[value=job]").click();
  await pause();
  seen.jobs = texts(".ytick");
  seen.cells = texts("#jobs td:first-child");
  element("search").value = "STEEL";
  element("search").dispatchEvent(new Event("input"));
  await pause();
  seen.found = element("found").textContent;
  await Plotly.relayout(chart, { "xaxis.range": ["2027-01-04 09:00", "2027-01-04 13:00"] });
  element("zoom-in").click();
  await pause();
  seen.zoomed = chart.layout.xaxis.range;
  seen.barsZoomed = texts(".barlayer .point").length;
  seen.requests = performance.getEntriesByType("resource").length;
  document.documentElement.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
})()</script>"""


@pytest.fixture
def page(workshop, tmp_path):
    instance, operations = workshop
    instance = replace(instance, jobs=(instance.jobs[0], replace(instance.jobs[1], name=MARKUP)))
    operations[2] = operations[2]._replace(job=MARKUP)
    changes = Changes(4, 2, 0, 0, (Change(MARKUP, 1, "moved", "saw", 24, 28),))
    write_page(instance, operations, MARKUP, tmp_path / "plan.html", changes)
    return tmp_path / "plan.html"


def test_names_stay_text_and_the_tables_need_no_script(page):
    text = page.read_text(encoding="utf-8")
    assert MARKUP not in text
    assert f"<td>{html.escape(MARKUP)}</td><td>2027-01-05 09:00</td>" in text
    assert "Late jobs: 1 of 2" in text and "2 frozen, 0 unmoved, 1 moved" in text


def test_writing_the_page_imports_nothing_heavy():
    code = "import sys, evo.shop.charts.page; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"plotly", "matplotlib", "pandas", "numba"} & set(modules)


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_a_planner_can_work_the_page_in_a_browser(page, tmp_path):
    with page.open("a") as file:
        file.write(VISIT)
    browser = [
        *(CHROMIUM, "--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *("--virtual-time-budget=10000", "--dump-dom", page.as_uri()),
    ]
    # The dates must not follow the browser's time zone.
    environment = os.environ | {"TZ": "Asia/Tokyo"}
    shown = subprocess.run(browser, env=environment, capture_output=True, text=True, timeout=120)
    seen = json.loads(html.unescape(re.search("SEEN({.*})SEEN", shown.stdout)[1]))
    marks = {"break", "changeover", "setup, removal", "pause", "late job", "moved", "now"}
    assert set(seen["legend"]) == marks
    assert seen["machines"] == ["saw", "drill", "spare"]
    assert seen["jobs"] == seen["cells"] == ["shaft", MARKUP]
    assert seen["details"] == [
        *(MARKUP, "on saw", "2027-01-05 09:00 to 2027-01-06 09:00", "family brass"),
        *("step 1, takes 4 hours", "paused for 20 hours", "after a changeover of 2 hours"),
        "moved: was on saw, 2027-01-05 08:00 to 2027-01-05 12:00",
        "job complete at 2027-01-06 09:00, 9 hours late",
    ]
    assert seen["found"] == "2 of 3 operations"
    assert [time[:16] for time in seen["range"]] == ["2027-01-04T08:00", "2027-01-06T09:00"]
    assert [time[:16] for time in seen["zoomed"]] == ["2027-01-04T10:00", "2027-01-04T12:00"]
    assert (seen["barsZoomed"], seen["requests"]) == (2, 0)
