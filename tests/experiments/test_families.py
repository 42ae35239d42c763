"""The families of `satsym gen`."""

import re
from pathlib import Path

import pytest
from oracles import models, satisfiable

import satsym
from satsym.experiments.families import AT_MOST_K, AT_MOST_ONE, FAMILIES

ROOT = Path(__file__).parents[2]


BOUNDARIES = [
    # family, sizes that are satisfiable, sizes that are not, options
    ("hypercube-perfect", [7], [6], {}),
    ("hypercube-colouring", [3, 4], [3, 3], {}),
    ("hypercube-colouring", [5, 2], [5, 1], {"distance": 1}),
    ("hypercube-cover", [5, 2], [5, 1], {"radius": 2}),
    ("hypercube-code", [6, 4], [6, 5], {"distance": 4}),
    ("hypercube-code", [2, 4], [2, 5], {"distance": 1}),
    ("ramsey", [3, 3, 5], [3, 3, 6], {}),
    ("ramsey", [3, 4, 8], [3, 4, 9], {}),
    ("counting", [6, 3], [7, 3], {}),
    ("counting", [8, 2], [1, 2], {}),
    ("clique-colouring", [5, 3, 3], [5, 4, 3], {}),
    *(("hypercube-cover", [4, 4], [4, 3], {"encoding": e}) for e in AT_MOST_K),
    *(("hypercube-code", [5, 4], [5, 5], {"encoding": e}) for e in AT_MOST_K),
    *(("pigeonhole", [5], [4], {"pigeons": 5, "encoding": e, "variant": "functional"}) for e in AT_MOST_ONE),
    *(("pigeonhole", [5], [4], {"pigeons": 5, "variant": v}) for v in ("plain", "onto", "binary")),
]


@pytest.mark.parametrize(("family", "possible", "impossible", "options"), BOUNDARIES)
def test_known_answers(family, possible, impossible, options):
    for shuffle in (None, 1):
        assert satisfiable(satsym.generate(family, *possible, shuffle=shuffle, **options).clauses)
        assert not satisfiable(satsym.generate(family, *impossible, shuffle=shuffle, **options).clauses)


@pytest.mark.parametrize(("variant", "count"), [("plain", 12), ("functional", 6), ("onto", 0), ("binary", 6)])
def test_two_pigeons_in_three_holes(variant, count):
    formula = satsym.generate("pigeonhole", 3, pigeons=2, variant=variant)
    assert len(models(formula.clauses, formula.nv)) == count


def test_tseitin_fails_only_by_its_charge():
    clauses = satsym.generate("hypercube-tseitin", 3).clauses
    assert not satisfiable(clauses) and all(satisfiable(clauses[:i] + clauses[i + 1 :]) for i in range(len(clauses)))


def test_a_shuffle_is_a_renaming_that_its_seed_decides():
    plain, first, again, other = (satsym.generate("ramsey", 3, 3, 5, shuffle=seed) for seed in (None, 1, 1, 2))
    assert first.clauses == again.clauses != other.clauses != plain.clauses
    assert len(models(first.clauses, 10)) == len(models(plain.clauses, 10)) == 12


@pytest.mark.parametrize("path", sorted((ROOT / "bench_cnf").glob("*.cnf")), ids=lambda path: path.name)
def test_bench_cnf_is_what_its_comments_say(path, command):
    def without_version(text):
        return re.sub("c made by .*", "", text)

    recipe = re.search("^c satsym (gen .*)$", text := path.read_text(), re.MULTILINE)[1]
    assert without_version(command(*recipe.split()).stdout) == without_version(text)


def test_the_list_names_every_family(command):
    assert re.findall(r"^\S+", command("gen", "--list").stdout, re.MULTILINE) == list(FAMILIES)


@pytest.mark.parametrize(
    "arguments",
    [
        "pigeonhole 5000",
        "hypercube-tseitin 20",
        "hypercube-cover 99999 5",
        "ramsey 40 40 9999",
        "counting 60 9",
        "pigeonhole 1000000000000",
    ],
)
def test_a_size_that_would_not_fit_is_refused_first(arguments, command, tmp_path):
    done = command("gen", *arguments.split(), "-o", "f.cnf")
    assert done.returncode == 1 and "limit" in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("sizes", "options"), [((), {}), ((0,), {}), ((2.5,), {}), ((3,), {"variant": "x"}), ((3,), {"x": 1})]
)
def test_bad_arguments_from_python(sizes, options):
    with pytest.raises(ValueError, match=r"holes|variant|argument"):
        satsym.generate("pigeonhole", *sizes, **options)
