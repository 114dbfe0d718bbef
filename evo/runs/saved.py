"""Saves a result's history and population beside its JSON, and loads the whole again."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from evo.core import result as results
from evo.core.calls import read_calls
from evo.core.result import RESULT, Generation, Population, RunResult
from evo.errors import InputError
from evo.files.documents import load_json
from evo.runs.checkpoints.files import load_checkpoint
from evo.runs.domains import FIRST_DOMAIN, domain_named
from evo.storage import replacing, write_text

EVOLUTION, FORMAT = "evolution.npz", 1


def save(result: RunResult, folder: Path) -> None:
    write_text(folder / RESULT, result.to_json())
    if result.population is None:
        return
    genomes, values = result.population
    genomes = genomes if result.saves_population else []
    blocks = [genomes] if isinstance(genomes, np.ndarray) else [g[np.newaxis] for g in genomes]
    arrays: dict[str, Any] = {f"genomes{number}": block for number, block in enumerate(blocks)}
    if result.measures:
        arrays["measure_names"] = np.array(list(result.measures))
        arrays["measures"] = np.array(list(result.measures.values()))
    history = np.array(result.statistics, np.float64)
    with replacing(folder / EVOLUTION) as file:
        np.savez(file, allow_pickle=False, format=FORMAT, history=history, values=values, **arrays)


def load(folder: str | os.PathLike[str]) -> Any:
    """The result in the folder of a run or of a campaign's cell. It runs none of the run's code."""
    path = Path(folder) / RESULT if Path(folder).is_dir() else Path(folder)
    if not path.is_file():
        raise InputError(f"{path} does not exist; give the folder of a finished run or cell")
    document = load_json(path)
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no result; give the folder of a run or cell")
    if document.get("format", 1) not in range(1, results.NEWEST_FORMAT + 1):
        raise InputError(f"{path}: result format {document['format']!r} needs a newer evoshop")
    stored = None
    with suppress(InputError):
        stored = load_checkpoint(path.parent, set_damaged_aside=False).record["problem"]
    try:
        result = domain_named(document.get("domain", FIRST_DOMAIN)).read_result(document, stored)
        result = replace(result, call_log=tuple(read_calls(path.parent)))
        return _with_evolution(result, path.with_name(EVOLUTION))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, BadZipFile) as error:
        raise InputError(f"{path.parent} holds no whole result: {error!r}") from None


def _with_evolution(result: RunResult, path: Path) -> RunResult:
    if not path.is_file():
        return result
    with np.load(path, allow_pickle=False) as arrays:
        if arrays["format"] != FORMAT:
            raise InputError(f"{path}: format {arrays['format']} needs a newer evoshop")
        blocks = [arrays[name] for name in arrays if name.startswith("genomes")]
        genomes = blocks[0] if len(blocks) == 1 else [block[0] for block in blocks]
        rows = arrays["history"].tolist()
        statistics = tuple(Generation(int(row[0]), int(row[1]), *row[2:]) for row in rows)
        population = Population(genomes, arrays["values"]) if result.saves_population else None
        measures = {}
        if "measures" in arrays:
            names, columns = arrays["measure_names"].tolist(), arrays["measures"].tolist()
            measures = dict(zip(names, columns, strict=True))
    return replace(result, statistics=statistics, population=population, measures=measures)
