"""The table of domains. Each is imported on first use, so a run loads no other."""

from importlib import import_module

from evo.core.domain import Domain, Subject
from evo.errors import InputError

_DOMAINS = {
    "shop": "evo.shop.domain",
    "function": "evo.functions.domain",
    "toolbox": "evo.toolboxes.domain",
    "replanning": "evo.shop.replanning.domain",
}
# Files from before there were domains name none.
FIRST_DOMAIN = "shop"


def domain_named(name: object) -> Domain:
    if not isinstance(name, str) or name not in _DOMAINS:
        raise InputError(f"problems of the kind {name!r} need a newer evoshop")
    domain: Domain = import_module(_DOMAINS[name]).DOMAIN
    return domain


def domain_of(subject: Subject) -> Domain:
    return domain_named(getattr(subject, "domain", FIRST_DOMAIN))
