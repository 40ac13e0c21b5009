"""`nhedge.run`, `nhedge.load` and the Run that they give."""

import copy
import csv
import json
import pickle
import shutil
from dataclasses import replace
from datetime import date, datetime
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure

import nhedge
from nhedge.api.arguments import as_spec
from nhedge.report.sentences.answer import answers
from nhedge.spec import load_spec
from tests.support import BASE, CONFIGS, ROOT, US_MALE, write_spec

STORED = ROOT / "tests" / "stored"
TWO_GENERATORS = BASE | {
    "paths": 200,
    "generators": {"g": {"model": "lee_carter"}, "boot": {"model": "bootstrap"}},
    "hedges": {
        "H": {
            "liability": "annuities",
            "instrument": "cover",
            "calibrate_on": "g",
            "evaluate_on": ["g", "boot"],
        },
        "one": {
            "liability": "annuities",
            "instrument": "cover",
            "calibrate_on": "g",
            "evaluate_on": "boot",
        },
    },
}


@pytest.fixture(scope="module")
def finished():
    return nhedge.run(TWO_GENERATORS)


@pytest.fixture(scope="module")
def released():
    return nhedge.load(STORED / "release_0_2")


def resolved(spec, overrides=()):
    return yaml.safe_load(as_spec(spec, overrides, None).to_yaml())


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_mapping_is_read_as_its_file_is(path, monkeypatch):
    monkeypatch.chdir(CONFIGS)
    mapping = {"name": path.stem} | yaml.safe_load(path.read_text(encoding="utf-8"))
    assert resolved(mapping) == yaml.safe_load(load_spec(path).to_yaml())


def test_a_mapping_gives_its_files_results_and_is_left_as_it_was(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = copy.deepcopy(BASE)
    from_mapping = nhedge.run(spec, {"populations.men.ages": "45-99", "paths": 100})
    assert (spec, list(tmp_path.iterdir())) == (BASE, [])
    from_file = nhedge.run(write_spec(tmp_path), ["populations.men.ages=45-99", "paths=100"])
    assert from_mapping.results == from_file.results


@pytest.mark.parametrize(
    "overrides",
    [
        "interest=3%",
        ["interest=3%"],
        iter(["interest=0.03"]),
        {"interest": "3%"},
        {"interest": 0.03},
    ],
)
def test_each_form_of_override(overrides):
    assert resolved(BASE, overrides)["interest"] == 0.03


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("paths", np.int64(300), 300),
        ("paths", 1e5, 100_000),
        ("interest", np.float32(0.03), 0.03),
        ("interest", 1e-05, 0.00001),
        ("sampling_risk", np.True_, True),
        ("name", 2024, "2024"),
        ("name", "a: [b, c] # d", "a: [b, c] # d"),
        ("valuation_date", date(2020, 2, 3), "2020-02-03"),
        ("valuation_date", datetime(2020, 2, 3), "2020-02-03"),
        ("valuation_date", np.datetime64("2020-02-03T00:00"), "2020-02-03"),
        ("seed", None, 2024),
    ],
)
def test_python_values(key, value, expected):
    assert resolved(BASE | {key: value})[key] == resolved(BASE, {key: value})[key] == expected


def test_arrays_are_lists_and_an_overrides_path_is_from_the_working_directory(tmp_path):
    changes = {"evaluation.levels": np.array([0.9, 0.99]), "populations.men.source": Path("d.csv")}
    found = resolved(write_spec(tmp_path), changes)
    assert found["evaluation"]["levels"] == [0.9, 0.99]
    assert Path(found["populations"]["men"]["source"]) == Path("d.csv").resolve()


def endless():
    spec = dict(BASE)
    spec["hedges"] = spec
    return spec


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"spec": None}, "argument spec: found None. Give the path of a YAML spec, or a mapping"),
        ({"spec": [BASE]}, "argument spec: found a value of type list. Give the path"),
        ({"spec": "a\0b"}, "argument spec: .* Give the path"),
        ({"spec": "paths: 5\nseed: 1"}, "several lines, so it is not a path. Save YAML"),
        ({"spec": "nowhere.yaml"}, "nowhere.yaml"),
        ({"spec": {}}, "the spec: the key 'populations' is missing. Add it"),
        ({"spec": BASE | {"pahts": 5}}, "the spec, pahts: unknown key. Did you mean 'paths'"),
        ({"spec": BASE | {"seed": {1}}}, "the spec, seed: a spec cannot hold a value of type set"),
        ({"spec": BASE | {"paths": True}}, "the spec, paths: 'true' is not a number"),
        ({"spec": BASE | {"interest": float("nan")}}, "the spec, interest: 'nan' is not a number"),
        ({"spec": BASE | {"hedges": {1: {}, "1": {}}}}, "hedges: '1' is a key twice. Keep one"),
        ({"spec": endless()}, "the spec: this is over the limit"),
        ({"spec": BASE | {"valuation_date": "2001-01-01"}}, "the spec, valuation_date: .* before"),
        ({"overrides": 5}, "argument overrides: found 5. Give texts"),
        ({"overrides": [("paths", 5)]}, "argument overrides: found a value of type tuple. Give"),
        ({"overrides": "paths"}, "the option paths: this is not a setting. Write dotted.key=value"),
        ({"overrides": "name=Z\udcfcrich"}, "this is not UTF-8 text. Put the value in the spec"),
        ({"overrides": {"paths": 5}}, "the override 'paths', paths: '5' is out of range. Use"),
        ({"overrides": {5: 5}}, "the override '5': this is not a key. Write"),
        ({"overrides": {"hedges.J.ratio": 1}}, "there is no 'J'. Choose from: H"),
        ({"out": True}, "argument out: found True. Give the path of a folder"),
        ({"data": 5}, "argument data: found 5. Give the path"),
        ({"plots": "no"}, "argument plots: found 'no'. Give True or False"),
        ({"workers": -1}, "argument workers: found -1. Give a whole number"),
        ({"workers": 1.5}, "argument workers: found 1.5. Give a whole number"),
    ],
)
def test_a_bad_argument_has_a_remedy(arguments, message):
    with pytest.raises(nhedge.InputError, match=message):
        nhedge.run(**{"spec": BASE} | arguments)


def test_a_hedge_by_its_name_and_generator(finished):
    found = [finished.hedge("H", "g"), finished.hedge("H", "boot"), finished.hedge("one")]
    assert [(each.name, each.generator) for each in found] == [
        ("H", "g"),
        ("H", "boot"),
        ("one", "boot"),
    ]


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("hedge", ["H"], r"evaluated on g, boot. Say which, as in hedge\('H', 'g'\)"),
        ("hedge", ["J"], "there is no hedge 'J' in this run. Choose from: H, one"),
        ("hedge", [0], "found 0. Give its name, from: H, one"),
        ("hedge", ["one", "g"], "no generator 'g' that 'one' is evaluated on. Choose from: boot"),
        (
            "table",
            ["capital"],
            "no table 'capital' in this run. Choose from: options, ratios, hedges",
        ),
        ("table", [["hedges"]], "found a value of type list. Give its name"),
        ("figure", ["gram"], "no figure 'gram' in this run. Choose from: .*grm_mean_adjusted"),
    ],
)
def test_a_wrong_name_is_answered_with_the_choices(finished, method, arguments, message):
    with pytest.raises(nhedge.InputError, match=message):
        getattr(finished, method)(*arguments)


def test_a_run_without_hedges(finished):
    valued = replace(finished, results=replace(finished.results, hedges=[]))
    assert "no hedges" in str(valued)
    assert "Best estimate" in valued._repr_html_()
    for method in (valued.hedge, valued.figure):
        with pytest.raises(nhedge.InputError, match=r"Add .* to the spec"):
            method("H")


def as_csv_text(table):
    rows = table.to_pylist()
    return [{key: "" if cell is None else str(cell) for key, cell in row.items()} for row in rows]


def test_each_file_is_a_table_or_a_figure_of_the_same_name(tmp_path, monkeypatch):
    blank = {"png": b""}
    monkeypatch.setattr("nhedge.report.figures.render.render", lambda format, request: blank)
    run = nhedge.run(BASE, "paths=100", tmp_path)
    assert (tmp_path / "regions.csv").exists()
    for path in tmp_path.glob("*.csv"):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        table = run.table(path.stem)
        assert (table.column_names, as_csv_text(table)) == (list(rows[0]), rows)
    with pytest.raises(nhedge.InputError) as refusal:
        run.figure("?")
    offered = str(refusal.value).partition("Choose from: ")[2].removesuffix(".").split(", ")
    assert sorted(offered) == sorted(path.stem for path in (tmp_path / "figures").iterdir())


def test_a_figure_shows_itself_and_neither_takes_nor_changes_the_users_settings(finished):
    with matplotlib.rc_context({"text.usetex": True, "xtick.labelsize": 30}):
        before = dict(matplotlib.rcParams)
        figure = finished.figure("residual")
        assert dict(matplotlib.rcParams) == before
        assert isinstance(figure, Figure)
        assert figure._repr_png_().startswith(b"\x89PNG")
        labels = figure.axes[-1].get_xticklabels()
        assert {(label.get_size(), label.get_usetex()) for label in labels} == {(10, False)}


def test_it_prints_as_its_answer_and_the_warnings_that_matter(finished):
    notices = [
        nhedge.Notice("a", "By the way.", nhedge.Severity.NOTE),
        nhedge.Notice("b", "Take care."),
        nhedge.Notice("c", "Wrong\x1b[2J.", nhedge.Severity.SERIOUS),
    ]
    run = replace(finished, results=replace(finished.results, notices=notices))
    (answer,) = answers(run.results)
    warnings = ["Warning: SERIOUS: Wrong [2J.", "Warning: Take care."]
    lines = [line.replace("\x1b", " ") for line in answer.lines()]
    assert str(run).splitlines() == repr(run).splitlines() == ["spec", *lines, *warnings]
    assert "Take care." in run._repr_html_()


def test_names_stay_text_in_a_notebook():
    name = "<img src=x>&amp;`<i>`"
    annuities, cover = BASE["portfolios"].values()
    spec = BASE | {
        "name": name,
        "paths": 100,
        "populations": {name: US_MALE},
        "generators": {name: {"model": "lee_carter"}},
        "portfolios": {name: annuities, "cover": cover},
        "hedges": {name: {"liability": name, "instrument": "cover"}},
    }
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.add(tag)
    parser.handle_data = texts.append
    parser.feed(nhedge.run(spec)._repr_html_())
    assert {"table", "p"} <= tags
    assert not {"img", "i"} & tags
    assert {name, "Hedges"} <= set(texts)


def test_a_run_can_be_sent_to_another_process(finished):
    assert pickle.loads(pickle.dumps(finished)) == finished


def test_a_figure_can_be_too(finished):
    figure = finished.figure("grm_mean_adjusted", title=False)
    assert pickle.loads(pickle.dumps(figure))._repr_png_() == figure._repr_png_()
    assert not figure.texts and finished.figure("grm_mean_adjusted").texts


def test_runs_are_equal_only_if_their_numbers_are(tmp_path):
    first = nhedge.run(BASE, out=tmp_path, plots=False)
    assert first == nhedge.run(BASE) == nhedge.load(tmp_path)
    assert first not in (nhedge.run(BASE, "seed=8"), "run")
    doubled = {"g": {name: 2 * values for name, values in first.values["g"].items()}}
    assert first != replace(first, values=doubled)


@pytest.mark.parametrize("release", ["format_1", "release_0_2"])
def test_a_folder_of_any_release_opens_and_is_not_written_to(tmp_path, release):
    folder = shutil.copytree(STORED / release, tmp_path / "old")
    before = sorted(folder.rglob("*"))
    run = nhedge.load(str(folder))
    stored = json.loads((folder / "results.json").read_text())["hedges"][0]
    assert run.hedge(stored["name"], stored["generator"]).variance == stored["variance"]
    assert run.table("hedges")["variance"][0].as_py() == stored["variance"]
    assert "Ratio" in run._repr_html_()
    assert sorted(folder.rglob("*")) == before


def test_a_folder_left_half_replaced_opens_as_it_was(tmp_path, released):
    folder = shutil.copytree(STORED / "release_0_2", tmp_path / "old")
    (folder / ".nhedge/old").mkdir(parents=True)
    (folder / "results.json").rename(folder / ".nhedge/old/results.json")
    journal = {"format": 1, "existed": {"results.json": True}}
    (folder / ".nhedge/journal.json").write_text(json.dumps(journal))
    assert nhedge.load(folder).results == released.results


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        (None, "found None. Give the path of a run's output folder"),
        (CONFIGS, "there is no finished run here. Give the folder that holds results.json"),
        (CONFIGS / "toy.yaml", "this is a file. .* use nhedge.run for a spec"),
    ],
)
def test_loading_what_is_no_run(folder, message):
    with pytest.raises(nhedge.InputError, match=message):
        nhedge.load(folder)
