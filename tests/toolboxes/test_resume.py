"""Checkpoints of individuals: plain data from which a run goes on exactly."""

import pickle
import subprocess
import sys
from collections import Counter, OrderedDict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evo
from evo.core.boxes import Box
from evo.toolboxes.problem import problem_for
from evo.toolboxes.program import Program, Source
from tests.toolboxes import programs
from tests.toolboxes.programs import STORED, bits, described, outcome, statistics

RUN = {"population": 20, "seed": 5, "tracking": False}


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    """They take longer than these runs do."""
    monkeypatch.setattr("evo.runs.run.Run._draw", lambda run, result: None)


@pytest.mark.parametrize("islands", [1, 2])
@pytest.mark.parametrize(("make", "loop"), STORED.items())
def test_a_resumed_run_is_the_whole_run(make, loop, islands, folder, monkeypatch):
    run = RUN | loop | {"islands": islands, "executor": "local", "stats": statistics()}
    whole = evo.evolve(make(), generations=14, **run)
    evo.evolve(make(), generations=7, output="run", **run)
    monkeypatch.setattr("evo.toolboxes.packing._unpickled", None)
    toolbox = make()
    resumed = evo.resume("run", function=toolbox, generations=14)
    assert outcome(resumed) == outcome(whole)
    assert type(resumed.x) is type(toolbox.individual())


def test_another_process_needs_the_toolbox_unless_a_file_holds_it(folder):
    (folder / "model.py").write_text(
        "from tests.toolboxes.programs import formula, statistics\n"
        "toolbox, stats = formula(), statistics()"
    )
    whole = evo.evolve(programs.formula(), stats=statistics(), generations=9, **RUN)
    evo.evolve("model.py:toolbox", stats="model.py:stats", generations=4, output="named", **RUN)
    evo.evolve(programs.formula(), stats=statistics(), generations=4, output="given", **RUN)
    script = f"""
import sys; sys.path.insert(0, {programs.__file__.rpartition("/tests/")[0]!r})
import evo, model
evo.resume("named", generations=9)
try:
    evo.resume("given", generations=9)
except evo.InputError as error:
    print(error)
evo.resume("given", function=model.toolbox, generations=5)
evo.resume("given", function=[model.toolbox, model.stats], generations=9)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pass the toolbox again" in ended.stdout
    assert ended.stderr.count("goes on without its statistics") == 1, ended.stderr
    named, passed = evo.load("named"), evo.load("given")
    assert named.x == passed.x == str(whole.x)
    assert named.history.avg.tolist() == whole.history.avg.tolist()
    assert passed.history.avg.dropna().tolist() == whole.history.avg.drop(5).tolist()


def test_another_toolbox_is_refused_and_the_run_is_kept(folder):
    evo.evolve(programs.formula(), generations=2, output="run", **RUN)
    with pytest.raises(evo.InputError, match=r"has the weights \[-1.0\]"):
        evo.resume("run", function=bits(), generations=4)
    with pytest.raises(evo.EvoError, match="cannot make the stored individual"):
        evo.resume("run", function=bits(weight=-1.0), generations=4)
    assert evo.resume("run", function=programs.formula(), generations=4).generations == 4


def test_other_individuals_run_without_a_checkpoint(folder, caplog):
    warned = []
    result = evo.evolve(
        programs.dials(),
        generations=3,
        output="run",
        on_generation=lambda _: warned.append("no checkpoint" in caplog.text),
        **RUN,
    )
    assert warned == [True] * 4
    assert not list(folder.glob("run/checkpoint*"))
    assert evo.load("run").value == result.value == abs(result.x.angle - 45)


def test_an_object_that_turns_up_later_ends_the_checkpoints_but_not_the_run(folder, caplog):
    toolbox = bits()
    toolbox.register("mutate", lambda each: setattr(each, "note", OrderedDict()) or (each,))
    assert evo.evolve(toolbox, mutpb=1, generations=3, output="run", **RUN).generations == 3
    assert caplog.text.count("no further checkpoint") == 1


def sent(problem, individual):
    """As it arrives in another process."""
    box = pickle.loads(pickle.dumps(next(problem.boxes([individual], [None]))))
    return problem.opened(box)[0], box


def problem_of(toolbox):
    return problem_for(Program.given(Source.given(toolbox), None))


LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
KEYS = st.integers() | st.text(max_size=3) | st.tuples(st.integers(), st.booleans())
VALUES = st.recursive(
    LEAVES | st.floats(width=32).map(np.float32) | st.lists(st.booleans()).map(np.array),
    lambda inner: st.one_of(
        st.lists(inner, max_size=3),
        st.lists(inner, max_size=3).map(tuple),
        st.dictionaries(KEYS | st.sampled_from(["class", "set", "$boxes"]), inner, max_size=3),
        st.frozensets(KEYS, max_size=1),
    ),
    max_leaves=8,
)


@given(st.lists(VALUES, max_size=3), VALUES)
def test_plain_data_comes_back_as_it_was(genes, attribute):
    problem = problem_of(bits())
    individual = problem.program.individual_class(genes)
    individual.extra, individual.fitness.values = attribute, (3.0,)
    individual.fitness.crowding_dist = float("inf")
    arrived, box = sent(problem, individual)
    assert not box.packed.attachment
    assert repr((arrived, arrived.extra)) == repr((individual, attribute))
    assert vars(arrived.fitness) == vars(individual.fitness)


def test_a_tree_from_text_and_a_counter_are_plain_data():
    toolbox = programs.formula()
    problem = problem_of(toolbox)
    primitives = toolbox.mutate.keywords["pset"]
    tree = problem.program.individual_class.from_string("add(x, 2.5)", primitives)
    arrived, box = sent(problem, tree)
    assert (described(arrived), box.packed.attachment) == (described(tree), b"")
    kind = programs.individual_class(Counter, (1.0,))
    toolbox.register("population", lambda n: [kind("abb") for _ in range(n)])
    arrived, box = sent(problem_of(toolbox), kind("abb"))
    assert (arrived.most_common(1), box.packed.attachment) == ([("b", 2)], b"")


def test_a_box_from_a_file_has_no_way_to_pickled_content():
    toolbox = programs.dials()
    problem, dial = problem_of(toolbox), toolbox.individual()
    arrived, box = sent(problem, dial)
    assert (type(arrived), arrived.angle) == (type(dial), dial.angle)
    with pytest.raises(evo.InputError, match="cannot make the stored individual"):
        problem.opened(Box.closed(box.packed._replace(attachment=b"")))


def test_an_individual_that_holds_itself_is_sent_whole():
    problem = problem_of(toolbox := bits())
    individual = toolbox.individual()
    individual.parent = individual
    arrived, _ = sent(problem, individual)
    assert arrived == individual
    assert arrived.parent is arrived
