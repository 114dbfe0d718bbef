"""Turns what a file states for an algorithm and an instance into a plan and a series of cells."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from evo.campaigns.fingerprints import series_fingerprint
from evo.campaigns.format_1.fingerprints import Resolution, Resolver
from evo.campaigns.format_1.parts import NotInRelease
from evo.campaigns.ledger import format_1_fingerprints
from evo.campaigns.manifest import Series, Stops
from evo.campaigns.setups import Setup
from evo.core.domain import Subject
from evo.core.settings import Settings, flatten
from evo.core.user_code import source_digest
from evo.errors import InputError
from evo.runs import registry
from evo.runs.call_rules import names_rule
from evo.runs.plan import Plan, make_plan

# These belong to the whole file or to the command line, so no algorithm may set them.
_RESERVED = ("seed", "objective", "reference", "executor", "workers", "address", "experiment")


def depends_on(key: str, choices: Collection[str]) -> bool:
    """Whether the choices may decide if a key applies, as `selection` does for `selection.size`."""
    if names_rule(key):
        return False
    return any(key.startswith(f"{each}.") for each in choices) or (
        key not in ("preset", "algorithm") and bool({"preset", "algorithm"} & set(choices))
    )


class Planner:
    """Each method takes an algorithm's own settings, of which the `optional` need not apply."""

    def __init__(self, setup: Setup, output: Path | None) -> None:
        self.setup = setup
        self.output = setup.default_output if output is None else output
        self._finished_in_format_1 = format_1_fingerprints(self.output)

    @property
    def has_format_1_cells(self) -> bool:
        return bool(self._finished_in_format_1)

    def plan(self, subject: Subject, settings: Settings, optional: Collection[str] = ()) -> Plan:
        """A cell's plan, but for its seed."""
        setup = self.setup
        for key in settings.keys() & _RESERVED:
            raise InputError(f"{key!r} cannot differ between algorithms; remove it here")
        stated = self._stated(subject, settings)
        fixed = {"seed": 0, "experiment": setup.experiment}
        fixed["executor"] = "local" if stated.get("workers", 1) == 1 else "threads"
        try:
            return make_plan(subject, stated | fixed, setup.folder, optional)
        except InputError:
            # The file may set a parameter of a part that its preset has since given up.
            if (earlier := self._in_format_1(subject, stated, optional, {})) is None:
                raise
        return make_plan(subject, earlier.parameters | fixed, setup.folder)

    def applying(self, subject: Subject, settings: Settings, optional: Collection[str]) -> Settings:
        """The settings without the optional ones that the chosen parts lack."""
        return self._applying(self.plan(subject, settings, optional), settings, optional)

    def series(
        self, subject: Subject, algorithm: str, settings: Settings, optional: Collection[str] = ()
    ) -> tuple[Series, Plan]:
        plan = self.plan(subject, settings, optional)
        stated, stop = (
            self._stated(subject, self._applying(plan, settings, optional)),
            plan.model.stop,
        )
        earlier = self._in_format_1(subject, stated, (), plan.parameters)
        older = earlier.fingerprint(algorithm) if earlier else None
        optimum = self.setup.optimum(subject)
        series = Series(
            instance=subject.name,
            algorithm=algorithm,
            fingerprint=series_fingerprint(subject, algorithm, stated, plan.plugin_digests),
            stops=Stops(
                stop.time_limit, stop.generations, stop.evaluations, stop.target, stop.stagnation
            ),
            best_known=plan.domain.best_known(plan.problem) if optimum is None else optimum,
            has_optimum=optimum is not None,
            is_hypervolume=plan.problem.objective_count > 1,
            is_maximised=plan.problem.is_maximised,
            format_1_fingerprint=older if older in self._finished_in_format_1 else None,
        )
        return series, plan

    def _stated(self, subject: Subject, settings: Settings) -> Settings:
        setup = self.setup
        threads = {} if setup.cpus == 1 else {"workers": setup.cpus}
        return threads | setup.shared_settings(subject) | flatten({"stop": setup.stop}) | settings

    def _applying(self, plan: Plan, settings: Settings, optional: Collection[str]) -> Settings:
        """A setting that applied in format 1 still counts, so that its algorithm keeps its name."""
        if not optional:
            return settings
        known = set(plan.parameters)
        stated = self._stated(plan.subject, settings)
        if earlier := self._in_format_1(plan.subject, stated, optional, plan.parameters):
            known |= earlier.parameters.keys()
        return {
            key: value for key, value in settings.items() if key in known or key not in optional
        }

    def _in_format_1(
        self, subject: Subject, stated: Settings, optional: Collection[str], today: Settings
    ) -> Resolution | None:
        """How the first release resolved the settings, if it knew them and wrote in this folder."""
        if not self.has_format_1_cells:
            return None
        try:
            return Resolver(self._find_plugin).resolve(subject, stated, optional, today)
        except (NotInRelease, InputError):
            return None

    def _find_plugin(self, kind: str, name: str) -> tuple[Any, str]:
        target = registry.find(kind, name, self.setup.folder)
        if not (digest := source_digest(target)) and ":" not in name:
            raise NotInRelease(name)
        return target, digest
