import openpyxl
import pytest

from evo.errors import InputError
from evo.shop.formats.reading import read_file


@pytest.fixture
def save(tmp_path):
    """Saves text, bytes or a dict of worksheets, and returns the path."""

    def save(content, name="shop.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for title, rows in content.items():
                sheet = workbook.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def refusal():
    """The message with which a file is refused, checked to name the file and offer a remedy."""

    def refusal(path, read=read_file, **options):
        with pytest.raises(InputError) as caught:
            read(path, **options)
        message = str(caught.value)
        assert message.startswith(f"{path}: ")
        assert "; " in message
        assert "\n" not in message
        return message.removeprefix(f"{path}: ")

    return refusal


@pytest.fixture
def routes():
    """A shop in short, as in `hub: saw 4, press 1|drill 2; rim: saw 3`. ` / ` parts plans."""

    def routes(instance):
        def operation(each):
            names = [machine.name for machine in instance.machines]
            times = ((names[o.machine], instance.in_units(o.length)) for o in each.options)
            return "|".join(f"{name} {time}" for name, time in times)

        def plans(job):
            return " / ".join(", ".join(map(operation, plan)) for plan in job.plans)

        return "; ".join(f"{job.name}: {plans(job)}" for job in instance.jobs)

    return routes
