"""The fingerprints that the first release gave to a series of cells and to a sweep's study."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import MISSING, dataclass
from functools import reduce
from typing import Any

from evo.campaigns.format_1.auto import auto_layers
from evo.campaigns.format_1.parts import NotInRelease, PartResolver, PluginFinder, release, value_of
from evo.core.settings import Settings

_OBJECTIVES = (
    "makespan",
    "total-completion",
    "mean-flow-time",
    "weighted-mean-completion",
    "total-weighted-tardiness",
)
_OPTIONS = ("objective", "islands", "stop", "migration")
# The release took these and left them out of the fingerprint.
_CIRCUMSTANCES = ("resource_timeout", "checkpoint_seconds")
_DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Resolution:
    """All the settings of a cell, as the release resolved them."""

    instance: Any
    parameters: Settings
    plugin_digests: list[str]

    def fingerprint(self, algorithm: str) -> str:
        instance = self.instance
        return _hashed(
            instance.name, instance.digest, algorithm, self.parameters, self.plugin_digests
        )


def _hashed(*content: object) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def study_fingerprint(
    defaults: list[str | None], seeds: list[int], space: dict[str, Any], digests: list[str]
) -> str:
    return _hashed(defaults, seeds, space, sorted(digests))


def trial_difference(cost: float, usual: float) -> float:
    """How a trial's cell was scored. Trials that join an old study must be scored alike."""
    return 100 * ((cost - usual) / usual if usual else float(cost > 0))


@dataclass(frozen=True)
class Resolver:
    find_plugin: PluginFinder

    def resolve(
        self, instance: Any, stated: Settings, optional: Collection[str], today: Settings
    ) -> Resolution:
        """Raises `NotInRelease` for a setting that it did not know, unless that is `optional`.

        `today` holds the settings as they resolve now. Only the defaults that a plug-in's own code
        computes are taken from there.
        """
        if stated.get("objective") not in _OBJECTIVES:
            raise NotInRelease("objective")
        settings = {key: value for key, value in stated.items() if key not in _CIRCUMSTANCES}
        presets = _take_presets(settings)
        options = {key: settings.pop(key) for key in list(settings) if _is_option(key)}
        parameters: Settings = {"preset": ",".join(presets)}
        digests: list[str] = []
        known = set(optional)
        for preset in presets:
            base = _preset(preset, instance, options["objective"])
            if len(presets) == 1:
                # One stop or migration setting of the user's replaced all such of the preset's.
                given = {key.partition(".")[0] for key in options}
                options |= {
                    key: value
                    for key, value in base.items()
                    if _is_option(key) and key.partition(".")[0] not in given
                }
            own = {
                key.partition(".")[2]: value
                for key, value in settings.items()
                if key.startswith(f"{preset}.")
            }
            layered = _overlay(_overlay(base, settings), own)
            parts = PartResolver(layered, instance.shop, self.find_plugin)
            parts.resolve("algorithm", "algorithm", layered.get("algorithm"))
            prefix = f"{preset}." if len(set(presets)) > 1 else ""
            resolved = parts.resolved | {key: today.get(prefix + key) for key in parts.computed}
            parameters |= {prefix + key: value for key, value in resolved.items()}
            known |= {*resolved, *(f"{preset}.{key}" for key in resolved)}
            digests += parts.plugin_digests
        if unknown := settings.keys() - known:
            raise NotInRelease(*unknown)
        parameters |= _options(options, instance.operation_count, len(presets))
        return Resolution(instance, parameters, digests)


def _is_option(key: str) -> bool:
    return key.partition(".")[0] in _OPTIONS


def _take_presets(settings: Settings) -> list[str]:
    algorithm = settings.get("algorithm")
    if (
        "preset" not in settings
        and isinstance(algorithm, str)
        and algorithm in release()["presets"]
    ):
        settings["preset"] = settings.pop("algorithm")
    given = settings.pop("preset", "custom" if "algorithm" in settings else "auto")
    names = given if isinstance(given, list) else str(given).split(",")
    return [str(name).strip() for name in names]


def _preset(name: str, instance: Any, objective: str) -> Settings:
    if name == "custom":
        return {}
    if name not in release()["presets"]:
        raise NotInRelease(name)
    layers = auto_layers(instance, objective) if name == "auto" else []
    base: Settings = release()["presets"][name]
    return reduce(_overlay, (release()["layers"][layer] for layer in layers), base)


def _overlay(base: Settings, changes: Settings) -> Settings:
    """A part that was replaced took its parameters with it."""
    replaced = tuple(f"{key}." for key in changes if key in base and base[key] != changes[key])
    return {key: value for key, value in base.items() if not key.startswith(replaced)} | changes


def _options(given: Settings, operations: int, presets: int) -> Settings:
    declared = release()["options"]
    if unknown := given.keys() - declared.keys():
        raise NotInRelease(*unknown)
    options = {key: value_of(each, given.get(key, MISSING)) for key, each in declared.items()}
    options["islands"] = options["islands"] or presets
    if options["stop.seconds_per_operation"] is not None:
        scaled = options["stop.seconds_per_operation"] * operations
        options["stop.time_limit"] = min(scaled, options["stop.time_limit"] or scaled)
    elif all(value is None for key, value in options.items() if key.startswith("stop.")):
        options["stop.time_limit"] = _DEFAULT_SECONDS
    counts = options["stop.generations"] is not None or options["stop.stagnation"] is not None
    waits = counts or options["migration.interval"] or options["islands"] == 1
    if options["migration.mode"] is None:
        options["migration.mode"] = "synchronous" if waits else "asynchronous"
    return options
