"""The XML of LiSA, the Library of Scheduling Algorithms of Bräsel's group in Magdeburg.

`problem` states the kind of shop in the notation alpha | beta | gamma. `values` holds matrices in
braces, with a row per job and a column per machine: the times, a 1 for each operation that exists,
and the position of each machine in the job's route.
"""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree  # type: ignore[import-untyped]

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, quoted, require_few_values
from evo.shop.formats.draft import Draft, OperationDraft, fixed_route, numbered_draft
from evo.shop.formats.numbers import Number, parse_number
from evo.shop.model.instance import ShopKind

_SHOPS: dict[str, ShopKind] = {"O": "open", "F": "flow", "J": "job", "1": "job"}
# Those entries of beta that only describe the numbers under `values`.
_HARMLESS_FLAGS = ("release_times", "due_dates", "processing_times", "n", "m", "env")
_JOB_VECTORS = {"release_times": "release", "due_dates": "due", "weights": "weight"}
_READ = ("processing_times", "operation_set", "machine_order", *_JOB_VECTORS)
_OBJECTIVES = {
    "Lmax": "maximum-lateness",
    "Sum_Ci": "total-completion",
    "Sum_wiCi": "weighted-mean-completion",
    "Sum_Ui": "weighted-tardy-jobs",
    "Sum_wiUi": "weighted-tardy-jobs",
    "Sum_Ti": "total-weighted-tardiness",
    "Sum_wiTi": "total-weighted-tardiness",
}


def read_lisa(text: str) -> Draft:
    root = _parse(text)
    alpha, values = root.find("problem/alpha"), root.find("values")
    if alpha is None or values is None:
        raise InputError(
            f"this XML, with the root {quoted(root.tag)}, is no instance of LiSA, which has "
            "'problem' and 'values'; save the shop as a table or as JSON"
        )
    shop = _shop_kind(alpha, root.find("problem/beta"))
    jobs, machines = _count(values, "n", limits.JOBS), _count(values, "m", limits.MACHINES)
    routes = _routes(values, shop, jobs, machines)
    draft = numbered_draft(shop, routes, machines, "LiSA's XML")
    for tag, key in _JOB_VECTORS.items():
        for job, value in zip(draft.jobs, _numbers(values, tag, jobs) or (), strict=False):
            setattr(job, key, value)
    unread = [*(each for each in values if each.tag not in _READ), *root.findall("schedule")[:1]]
    draft.account.unused += [f"the element {quoted(each.tag)}" for each in unread]
    gamma = root.find("problem/gamma")
    objective = "Cmax" if gamma is None else gamma.get("objective", "Cmax")
    if objective != "Cmax":
        nearest = _OBJECTIVES.get(objective)
        advice = f"the nearest is --objective {nearest}" if nearest else "see `evo list objectives`"
        draft.account.warn(
            f"the file's objective, {quoted(objective)}, is not taken over; {advice}"
        )
    return draft


def _parse(text: str) -> Element:
    require_few_values(text.count(" ") + text.count("<"))
    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"not valid XML ({error}); correct it there") from None
    except DefusedXmlException:
        raise InputError("the XML defines entities, which are not read; write them out") from None
    return root


def _shop_kind(alpha: Element, beta: Element | None) -> ShopKind:
    environment = alpha.get("env", "")
    if environment not in _SHOPS:
        raise InputError(
            f"LiSA's machine environment {quoted(environment)} is not read; use 1, O, F or J"
        )
    for flag, value in (alpha.attrib | ({} if beta is None else beta.attrib)).items():
        if flag not in _HARMLESS_FLAGS and value != "no":
            raise InputError(
                f"the problem has {flag}={quoted(value)}, which these shops cannot have; "
                f"to schedule the shop without it, write {flag}='no' in a copy"
            )
    return _SHOPS[environment]


def _count(values: Element, key: str, limit: int) -> int:
    with naming(f"values, {key}"):
        count = parse_number(values.get(key, "").strip(), ".")
    if not isinstance(count, int) or not 1 <= count <= limit:
        raise InputError(f"values, {key}: found {count}; write a whole number from 1 to {limit:,}")
    return count


def _routes(
    values: Element, shop: ShopKind, jobs: int, machines: int
) -> list[list[OperationDraft]]:
    size = jobs * machines
    limits.require_at_most(size, limits.OPERATIONS, "operations", "split the shop")
    times, exists = (_numbers(values, tag, size) for tag in ("processing_times", "operation_set"))
    positions = _numbers(values, "machine_order", size) if shop != "open" else None
    if times is None or (positions is None and shop == "job" and machines > 1):
        missing = "processing_times" if times is None else "machine_order"
        raise InputError(f"values: {missing!r} is missing; add it")
    routes = []
    for first in range(0, size, machines):
        cells = [cell for cell in range(first, first + machines) if not exists or exists[cell]]
        if positions:
            cells.sort(key=positions.__getitem__)
        routes.append(fixed_route((cell - first, times[cell]) for cell in cells))
    return routes


def _numbers(values: Element, tag: str, count: int) -> list[Number] | None:
    """The numbers of a vector, or of a matrix row after row."""
    if (element := values.find(tag)) is None:
        return None
    words = re.findall(r"[^\s{}]+", element.text or "")
    with naming(tag):
        if len(words) != count:
            raise InputError(f"found {len(words)} numbers where n and m need {count}; correct it")
        return [parse_number(word, ".") for word in words]
