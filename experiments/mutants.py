"""Count the small faults that the tests notice: python -m experiments.mutants FOLDER [TESTS...]

A mutant is the code with one small change, such as < for <=. The tests are run once to learn which
lines each reaches. Then a forked process takes on each mutant, in memory alone, and runs the
quickest tests that reach its line, until one fails or `--seconds` are used. Tests that start a
process or need MLflow are left out, so a survivor may yet be caught by the whole suite.

FOLDER keeps the verdicts and the mutants' kernels. A second run tries only the survivors again,
with any new tests, so the source must stay as it is. mutmut would skip every kernel, as decorated.
"""

import argparse
import ast
import gc
import importlib
import json
import os
import random
import resource
import signal
import sys
import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

VERIFIER = "evo/shop/model/verifier.py"
# Code that starts Ray, picks addresses, ends processes or sends work to them is never changed.
ISLANDS = "archipelago epochs front_islands history island migration run_state topologies warm_up"
SOURCES = [
    *(f"evo/{name}/**/*.py" for name in ("core", "algorithms", "operators")),
    *(f"evo/cluster/{name}.py" for name in ISLANDS.split()),
    VERIFIER,
]
SPARED = {"calls", "metering", "scoring", "user_code", "watchdog"}
FOLDERS = "core algorithms operators cluster fronts functions runs shop/model"
FORBIDDEN = (
    *("subprocess.Popen", "os.posix_spawn", "os.fork", "os.system", "os.kill", "os.killpg"),
    *("socket.connect", "socket.bind", "socket.sendto", "signal.pthread_kill"),
)

OPPOSITES = [
    *((ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Eq, ast.NotEq), (ast.Is, ast.IsNot)),
    *((ast.In, ast.NotIn), (ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.And, ast.Or)),
    *((ast.FloorDiv, ast.Mod), ("min", "max"), ("argmin", "argmax"), ("any", "all")),
    *(("minimum", "maximum"), ("floor", "ceil")),
]
OPPOSITE = dict(OPPOSITES) | {second: first for first, second in OPPOSITES}
# Every sample has these: the file, some code in it, and what takes its place.
CHOSEN = [
    ("evo/algorithms/l_shade.py", "_remember(state['means'], rates, *contest)", "state['means']"),
    ("evo/cluster/migration.py", "costs.argmax()", "costs.argmin()"),
    (VERIFIER, "ends[job.name] > job.deadline", "ends[job.name] >= job.deadline"),
]
MOST_BYTES = 8 << 30
SECONDS_TO_COMPILE = 15
LONGEST_WAIT_SECONDS = 900


class Mutant(NamedTuple):
    path: str
    function: ast.FunctionDef
    node: ast.AST
    replacement: ast.AST

    def __str__(self):
        place = f"{self.path}:{self.node.lineno}:{self.node.col_offset}"
        return f"{place} {ast.unparse(self.node)} => {ast.unparse(self.replacement)}"


def replacements(node):
    def changed(**fields):
        return type(node)(**vars(node) | fields)

    match node:
        case ast.Compare(ops=[first, *rest]):
            yield changed(ops=[OPPOSITE[type(first)](), *rest])
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in OPPOSITE:
            yield changed(op=OPPOSITE[type(op)]())
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert()):
            yield node.operand
        case ast.Name(id=name, ctx=ast.Load()) if name in OPPOSITE:
            yield changed(id=OPPOSITE[name])
        case ast.Attribute(attr=name) if name in OPPOSITE:
            yield changed(attr=OPPOSITE[name])
        case ast.Constant(value=bool(value)):
            yield changed(value=not value)
        case ast.Constant(value=int(value) | float(value)):
            yield changed(value=value + 1)
        case ast.Expr(value=ast.Call() | ast.Yield()) | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Attribute() | ast.Subscript()]):
            yield ast.Pass()


def logic_in(node):
    """The node and all below it, but for the wording of messages."""
    if not isinstance(node, ast.JoinedStr | ast.Raise):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from logic_in(child)


def mutants_of(path):
    """The chosen mutants of a file, and all the others."""
    module = ast.parse(Path(path).read_text())
    scopes = [module, *(each for each in module.body if isinstance(each, ast.ClassDef))]
    functions = [f for scope in scopes for f in scope.body if isinstance(f, ast.FunctionDef)]
    nodes = [(f, node) for f in functions for line in f.body for node in logic_in(line)]
    possible = [Mutant(path, f, node, new) for f, node in nodes for new in replacements(node)]
    chosen = [
        Mutant(path, function, node, ast.parse(new, mode="eval").body)
        for file, old, new in CHOSEN
        for function, node in nodes
        if file == path and ast.unparse(node) == old
    ]
    assert len(chosen) == sum(file == path for file, _, _ in CHOSEN), f"{path} has changed"
    return chosen, [each for each in possible if str(each) not in map(str, chosen)]


def sample(paths, count, seed):
    """A larger sample begins with the smaller one of the same seed."""
    by_file = [mutants_of(path) for path in paths]
    chosen = [mutant for mutants, _ in by_file for mutant in mutants]
    others = [mutant for _, mutants in by_file for mutant in mutants]
    random.Random(seed).shuffle(others)
    print(f"{len(chosen + others)} mutants are possible.", flush=True)
    return (chosen + others)[:count]


def codes_in(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_in(constant)


def take_on(mutant, functions):
    """Give the living function the mutant's code. A kernel is then compiled from that."""
    wanted, new = ast.dump(mutant.node, include_attributes=True), mutant.replacement
    if isinstance(new, ast.Pass):
        # A statement that is only skipped leaves a generator one, and a closure its variables.
        new = ast.If(ast.Constant(False), [mutant.node], [])

    class Replacing(ast.NodeTransformer):
        def visit(self, node):
            is_near = getattr(node, "lineno", None) == mutant.node.lineno
            if is_near and ast.dump(node, include_attributes=True) == wanted:
                return ast.copy_location(new, node)
            return self.generic_visit(node)

    path = Path(mutant.path).resolve()
    module = ast.fix_missing_locations(Replacing().visit(ast.parse(path.read_text())))
    first_line = min(each.lineno for each in (mutant.function, *mutant.function.decorator_list))
    place = str(path), first_line, mutant.function.name
    [code] = (c for c in codes_in(compile(module, path, "exec")) if place_of(c) == place)
    functions[place].__code__ = code


def place_of(code):
    return code.co_filename, code.co_firstlineno, code.co_name


def passes(item, following):
    return all(report.passed for report in runtestprotocol(item, log=False, nextitem=following))


def keep_to_itself(event, _):
    if event in FORBIDDEN:
        raise PermissionError("a test of mutants may use no other process and no socket")


def in_child(work, answer_file):
    """What `work` returns in a forked process, or None if that dies."""
    answer_file.unlink(missing_ok=True)
    if child := os.fork():
        os.waitpid(child, 0)
        return json.loads(answer_file.read_text()) if answer_file.exists() else None
    try:
        sys.addaudithook(keep_to_itself)
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        answer_file.write_text(json.dumps(work()))
    finally:
        os._exit(0)


def survey(items, paths):
    """Each test's seconds and lines, or None if it fails, and the modules that they load."""
    from numba.core.event import install_timer

    watched, tests = {str(Path(path).resolve()): path for path in paths}, {}

    def trace(frame, event, _):
        if frame.f_code.co_filename not in watched:
            return None
        lines.add((watched[frame.f_code.co_filename], frame.f_lineno))
        return trace

    for item, following in zip(items, [*items[1:], None], strict=False):
        lines, compiling = set(), []
        began, used = time.perf_counter(), time.process_time()
        sys.settrace(trace)
        threading.settrace(trace)
        with install_timer("numba:compiler_lock", compiling.append):
            has_passed = passes(item, following)
        sys.settrace(None)
        running_share = 1 - sum(compiling) / (time.perf_counter() - began)
        seconds = (time.process_time() - used) * running_share
        tests[item.nodeid] = {"seconds": seconds, "lines": list(lines)} if has_passed else None
    return {"tests": tests, "modules": [name for name, each in sys.modules.items() if each]}


def tests_for(mutant, tests, seconds):
    """Tests that reach the mutant, the quickest first. A test's further cases count as slower."""
    decorators = {ast.unparse(each) for each in mutant.function.decorator_list}
    # Compiled lines cannot be traced, so any test that reaches their file counts.
    is_compiled = bool(decorators & {"kernel", "routine", "inline"})
    statements = (each for each in ast.walk(mutant.function) if isinstance(each, ast.stmt))
    line = max(each.lineno for each in statements if each.lineno <= mutant.node.lineno)
    wanted = range(line, mutant.node.end_lineno + 1)
    cases, ranked = Counter(), []
    for name, test in sorted(tests.items(), key=lambda each: each[1]["seconds"]):
        is_near = Path(mutant.path).stem in name.partition("::")[0]
        reached = [number for path, number in test["lines"] if path == mutant.path]
        if (is_compiled and (reached or is_near)) or any(number in wanted for number in reached):
            function = name.partition("[")[0]
            cases[function] += 1
            ranked.append((not is_near, cases[function] * test["seconds"], name))
    chosen = []
    for *_, name in sorted(ranked):
        if tests[name]["seconds"] <= seconds or not chosen:
            chosen.append(name)
            seconds -= tests[name]["seconds"]
    return chosen


class Trial:
    """A pytest plugin that tries the mutants in place of running the tests."""

    def __init__(self, options):
        self.options, self.answer_file = options, options.folder / "answer.json"
        files = sorted(file for pattern in SOURCES for file in Path().glob(pattern))
        self.paths = [str(file) for file in files if file.stem not in SPARED]

    def pytest_runtestloop(self, session):
        from numba.core.registry import CPUDispatcher

        options = self.options
        items = {i.nodeid: i for i in session.items if "empty_store" not in i.fixturenames}
        found = self.surveyed(items)
        tests = {name: found["tests"][name] for name in items if found["tests"][name]}
        print(f"\n{len(tests)} of {len(session.items)} tests take part.", flush=True)
        # What is imported here need not be imported for each mutant.
        for name in found["modules"] + [path[:-3].replace("/", ".") for path in self.paths]:
            with suppress(ImportError):
                importlib.import_module(name.removesuffix(".__init__"))
        gc.unfreeze()
        kernels = [each for each in gc.get_objects() if type(each) is CPUDispatcher]
        assert not any(each.signatures for each in kernels), "a loaded kernel hides its mutants"
        living = (each for each in gc.get_objects() if type(each) is FunctionType)
        functions = {place_of(each.__code__): each for each in living}
        gc.freeze()

        file = options.folder / "verdicts.json"
        verdicts = json.loads(file.read_text()) if file.exists() else {}
        for mutant in sample(self.paths, options.count, options.seed)[options.skip :]:
            if verdicts.get(str(mutant), "survived") == "survived":
                names = tests_for(mutant, tests, options.seconds)
                seconds = sum(tests[name]["seconds"] for name in names)
                chosen = [items[name] for name in names]
                verdicts[str(mutant)] = self.verdict(mutant, functions, chosen, seconds)
                file.write_text(json.dumps(verdicts, indent=1))
        report(verdicts)
        return True

    def surveyed(self, items):
        """What earlier runs learnt, and the same for the tests that are new."""
        file = self.options.folder / "survey.json"
        known = json.loads(file.read_text()) if file.exists() else {"tests": {}, "modules": []}
        new = [item for name, item in items.items() if name not in known["tests"]]
        found = in_child(lambda: survey(new, self.paths), self.answer_file)
        known["tests"] |= found["tests"]
        known["modules"] = list(dict.fromkeys(known["modules"] + found["modules"]))
        file.write_text(json.dumps(known))
        return known

    def verdict(self, mutant, functions, items, seconds):
        """The test that fails, or what else became of the mutant."""

        def first_failure():
            # The first limit counts processor time. The second is for a mutant that only waits.
            signal.setitimer(signal.ITIMER_PROF, 2 * seconds + SECONDS_TO_COMPILE)
            signal.alarm(LONGEST_WAIT_SECONDS)
            try:
                take_on(mutant, functions)
            except Exception as error:
                return f"not made: {error!r}"
            for item, following in zip(items, [*items[1:], None], strict=False):
                if not passes(item, following):
                    return item.nodeid
            return "survived"

        return in_child(first_failure, self.answer_file) or "ran away or crashed"


def report(verdicts):
    counts = defaultdict(Counter)
    for mutant, verdict in verdicts.items():
        is_caught = not verdict.startswith(("survived", "not made"))
        counts[mutant.split("/")[1]][is_caught] += 1
        if not is_caught:
            print(f"{verdict}: {mutant}")
    for package, count in counts.items():
        print(f"{package}: {count[True]} of {count.total()} caught")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tests", nargs="*", default=[f"tests/{f}" for f in FOLDERS.split()])
    parser.add_argument("--count", type=int, default=600, help="of mutants")
    parser.add_argument("--skip", type=int, default=0, help="so many of them, tried already")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=4, help="of tests for one mutant")
    options = parser.parse_args()
    options.folder = options.folder.resolve()
    options.folder.mkdir(parents=True, exist_ok=True)
    os.environ["NUMBA_CACHE_DIR"] = str(options.folder)
    # A test that imports Ray then fails, and so takes no part.
    sys.modules["ray"] = None
    # Any failing example will do, so none is shrunk.
    phases = [Phase.explicit, Phase.generate]
    settings.register_profile("mutants", phases=phases, report_multiple_bugs=False)
    settings.load_profile("mutants")
    flags = ["-q", "--tb=no", "-p", "no:cacheprovider", f"--basetemp={options.folder / 'tests'}"]
    flags.append("--continue-on-collection-errors")
    return pytest.main([*flags, *options.tests], plugins=[Trial(options)])


if __name__ == "__main__":
    sys.exit(main())
