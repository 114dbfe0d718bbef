import io
import warnings
from datetime import datetime

import pytest
from matplotlib import dates

import evo
from evo.shop.charts import fonts
from evo.shop.charts.gantt import draw_gantt, gantt_figure
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Change, Changes


def one_job(name):
    instance = evo.Instance(
        "x", "job", (evo.Job(name, (evo.Operation(0, 5),)),), (evo.Machine("M"),)
    )
    return instance, [ScheduledOperation(name, "M", 0, 5)]


def test_the_chart_shows_every_feature_at_its_date(workshop):
    changes = Changes(4, 2, 0, 0, (Change("bell", 1, "moved", "saw", 24, 28),))
    figure = gantt_figure(*workshop, "title", changes)
    assert [text.get_text() for text in figure.legends[0].texts] == [
        *("shaft", "bell", "break", "changeover", "setup, removal", "pause", "late job"),
        *("now", "moved"),
    ]
    drilling = figure.axes[0].collections[0].get_paths()[1].get_extents()
    expected = dates.date2num([datetime(2027, 1, 4, 11), datetime(2027, 1, 4, 14)])
    assert tuple(drilling.intervalx) == pytest.approx(expected, abs=1e-6, rel=0)
    assert drilling.intervaly.mean() == 1


def test_names_are_drawn_in_a_font_that_has_them_or_get_a_warning(caplog):
    figure = gantt_figure(*one_job("齿轮"), "title")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(io.BytesIO())
    has_boxes = any("Glyph" in str(warning.message) for warning in caught)
    assert has_boxes == ("no installed font" in caplog.text)


def test_a_character_that_no_font_has_gets_one_warning(tmp_path, caplog, recwarn, monkeypatch):
    monkeypatch.setattr(fonts, "_installed_fonts", tuple)
    draw_gantt(*one_job("$x^{齿轮$"), "title", tmp_path / "gantt.png")
    assert caplog.text.count("no installed font") == 1
    assert not recwarn and (tmp_path / "gantt.png").stat().st_size
