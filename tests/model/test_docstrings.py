"""Every public function names its arguments, and has an example that prints what it shows."""

import doctest
import inspect
import re

import pytest

import fdcell

PARSER = doctest.DocTestParser()
PUBLIC = {name: getattr(fdcell, name) for name in fdcell.__all__}


def examples_in(documented):
    return PARSER.get_examples(inspect.getdoc(documented) or "")


def members_with_examples():
    """The public classes and their members. An inherited member is listed only once."""
    found = {}
    for cls in filter(inspect.isclass, PUBLIC.values()):
        for base in cls.__mro__:
            if base.__module__.partition(".")[0] == "fdcell":
                found[base.__name__] = base
                for name, member in vars(base).items():
                    is_callable = inspect.isroutine(member) or isinstance(member, property)
                    if is_callable and not name.startswith("_"):
                        found[f"{base.__name__}.{name}"] = getattr(base, name)
    return {name: member for name, member in found.items() if examples_in(member)}


def unnamed_arguments(function):
    """An argument is named in backticks or at the head of an entry. An example does not count."""
    parts = PARSER.parse(inspect.getdoc(function) or "")
    prose = "".join(part for part in parts if isinstance(part, str))

    def is_named(name, kind):
        if kind is inspect.Parameter.VAR_KEYWORD and "keyword" in prose:
            return True  # a caller never types this name
        return re.search(rf"`\**{name}`|^ *(\w+, )*\**{name}(, \w+)* ?:", prose, re.MULTILINE)

    arguments = inspect.signature(function).parameters.values()
    return [a.name for a in arguments if a.name != "self" and not is_named(a.name, a.kind)]


def failures_of(documented, name):
    """What doctest says of the examples that fail. They start with no names, as a user's do."""
    said = []
    test = PARSER.get_doctest(inspect.getdoc(documented) or "", {}, name, None, None)
    doctest.DocTestRunner(verbose=False).run(test, out=said.append)
    return "".join(said)


FUNCTIONS = {name: each for name, each in PUBLIC.items() if not inspect.isclass(each)}
DOCUMENTED = FUNCTIONS | members_with_examples()


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_prints_what_it_shows(name):
    examples = examples_in(DOCUMENTED[name])
    assert any(example.want for example in examples), f"{name} has no example with a result."
    assert examples[0].source == "import fdcell\n"
    failures = failures_of(DOCUMENTED[name], name)
    assert not failures, failures


@pytest.mark.parametrize("name", [n for n, each in DOCUMENTED.items() if inspect.isroutine(each)])
def test_every_argument_is_named(name):
    assert unnamed_arguments(DOCUMENTED[name]) == []


def test_methods_are_found_whether_inherited_or_not():
    assert {"Sweep.plot", "Simulation.plot", "Tabular.to_frame"} <= DOCUMENTED.keys()


def test_a_wrong_example_and_an_unnamed_argument_are_caught():
    def area(width_m, length_m):
        """The area of a room that is `width_m` wide.

        >>> length_m = 3
        >>> 2 * length_m
        5
        """

    assert unnamed_arguments(area) == ["length_m"]
    assert "Expected:\n    5\nGot:\n    6" in failures_of(area, "area")
