import json
import os
import runpy
import warnings
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import ringplug
from ringplug import Cases, Claim, Exhibit, Paper
from ringplug.catalogue.registry import discover_papers
from ringplug.cli import main, papers
from ringplug.scenarios import HuygensGap, Resonances, Ringlet

pytestmark = pytest.mark.slow

REFERENCE = ringplug.Reference("Nobody, <i>", 2000, "On <script> & squares", "Nowhere")


def square(x, log):
    with Path(log).open("a") as file:
        print(x, file=file)
    return {"square": x * x, "inverse": 1 / x}


def line(cases):
    figure, (axes,) = ringplug.new_figure("Squares")
    axes.plot([each["x"] for each in cases], [each["square"] for each in cases])
    return figure


def last(cases):
    return cases[-1]["square"]


@pytest.fixture
def paper(tmp_path):
    def squares(*values, **options):
        return Cases(
            square, [{"x": x, "log": os.fspath(tmp_path / "log")} for x in values], **options
        )

    claims = [
        Claim("within <b>", 9.5, last, 0.5),
        Claim("in a range", (8, 10), last),
        Claim("wrong", 10, last, 0.5),
        Claim("known", 20, last, found=(8, 10), why="A misprint."),
        Claim("no longer as known", 20, last, found=(10, 11), why="A misprint."),
        Claim("nothing", 1, lambda cases: None),
        Claim("text", "odd", lambda cases: "odd"),
    ]
    exhibits = [
        Exhibit("Fig. 1", "A <view>.", reason="a photograph"),
        Exhibit("Fig. 2.1", "Squares.", [squares(1, 2, 3, quick={"x": 7})], line, claims),
        Exhibit("Table 1", "The same.", [squares(3)], claims=claims[:1]),
        Exhibit("Fig. 3", "More.", [squares(4)], lambda cases: [line(cases), line(cases)]),
        Exhibit("Fig. 4", "A case fails.", [squares(0, 1)], line),
        Exhibit("Fig. 5", "The drawing fails.", [squares(1)], lambda cases: cases[0]["cube"]),
    ]
    return Paper("nobody-2000", REFERENCE, exhibits)


def ran(tmp_path):
    return (tmp_path / "log").read_text().split()


def test_what_is_asked_for_runs_once_and_is_judged(paper, tmp_path):
    folder = tmp_path / "out"
    (finding,) = ringplug.reproduce(paper, "2.1", output=folder, workers=1).values()
    assert [each.verdict for each in finding.comparisons] == [
        *("agrees", "agrees", "differs", "differs, as is known", "differs", "differs", "agrees")
    ]
    assert finding.figures == (folder / "fig-2.1.png",)
    page = (folder / "index.html").read_text()
    assert "no computation: it is a photograph" in page
    assert "Reproduced: 4. Different: 4, of which 1 as is known." in page
    assert "Not run yet: ringplug reproduce nobody-2000 fig-3" in page
    assert page.count("A misprint.") == 1  # it does not explain a value outside the known range
    assert page.count("within &lt;b&gt;") == 2  # Table 1 needs no other case
    assert not any(each in page for each in ("<script>", "<b>", "<i>", "<view>", "quick"))

    with pytest.warns(UserWarning, match="failed") as caught:
        findings = ringplug.reproduce(paper, output=folder, workers=1)
    assert [str(each.message)[:6] for each in caught] == ["1 of t", "Fig. 4", "Fig. 5"]
    assert sorted(ran(tmp_path)) == list("01234")
    assert [each.name for each in findings["Fig. 3"].figures] == ["fig-3-1.png", "fig-3-2.png"]
    assert "ZeroDivisionError" in findings["Fig. 4"].error
    assert "The case has no 'cube'" in findings["Fig. 5"].error
    assert (folder / "index.html").read_text().count('class="notice"') == 2


def test_the_quick_version_says_so_and_judges_nothing(paper, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(papers, "paper_named", lambda name: paper)
    assert main(["reproduce", "nobody", "--quick", "Figure 2.1", "--json", "--workers", "1"]) == 0
    printed = json.loads(capsys.readouterr().out)
    claim = printed["exhibits"]["Fig. 2.1"]["claims"][0]
    assert (printed["quick"], claim["ours"], claim["verdict"]) == (True, 49, "not judged")
    assert "A quick, small version" in Path("runs/nobody-2000-quick/index.html").read_text()
    assert ran(tmp_path) == ["7"]
    with warnings.catch_warnings(action="default"):
        assert main(["reproduce", "nobody", "5", "--workers", "1"]) == 1
    assert "Fig. 5: The drawing failed in test_reproduce.py, line" in capsys.readouterr().err


def doubtful(x):
    if x > 1:
        warnings.warn("the <step> is too long", stacklevel=1)
    return {"square": x * x}


def test_a_cases_warning_stands_beside_each_result_that_rests_on_it(tmp_path, monkeypatch, capsys):
    claims = [Claim("square", 9, last)]
    exhibits = [
        Exhibit("Fig. 1", "Sound.", [Cases(doubtful, [{"x": 1}])], line),
        Exhibit("Fig. 2", "Not.", [Cases(doubtful, [{"x": x} for x in (1, 2, 3)])], line, claims),
    ]
    monkeypatch.setattr(papers, "paper_named", lambda name: Paper("mine", REFERENCE, exhibits))
    for _ in ("run", "read from the folder"):
        assert main(["reproduce", "mine", "--json", "--workers=1", f"--output={tmp_path}"]) == 0
        printed = capsys.readouterr()
        assert "2 of the cases gave a warning. The first: the <step> is too long" in printed.err
        said = [each["warnings"] for each in json.loads(printed.out)["exhibits"].values()]
        assert said == [[], ["the <step> is too long"]]
        sound, doubted = (tmp_path / "index.html").read_text().split("Not.")
        assert "A case warned: the &lt;step&gt; is too long" in doubted
        assert "warned" not in sound


def test_a_scenarios_case_has_its_records_model_and_figures(tmp_path):
    small = {"duration": 5, "particles": 31}
    cases = [Cases(Ringlet, [small]), Cases(Ringlet, [small | {"mass": 1e-10}], keep=False)]
    claims = [
        Claim("records", 5, lambda first, _: first[0].data.time[-1]),
        Claim("particles", 63, lambda _, same: same[0].model.sim.N),
        Claim("a default", 1e-4, lambda first, _: first[0]["width"]),
    ]
    exhibit = Exhibit("Fig. 1", "", cases, lambda first, _: first[0].figure("ringlet"), claims)
    (finding,) = ringplug.reproduce(Paper("p", REFERENCE, [exhibit]), output=tmp_path).values()
    assert [each.verdict for each in finding.comparisons] == ["agrees"] * 3
    assert finding.figures[0].stat().st_size > 10_000
    assert len(list((tmp_path / "cases" / "ringlet" / "runs").iterdir())) == 1


def test_two_scenarios_with_the_same_settings_keep_their_own_runs(tmp_path):
    cases = [Cases(each, [{"years": 0.002, "n": 100}]) for each in (HuygensGap, Resonances)]
    claim = Claim("", False, lambda gap, map_: set(gap[0].data) == set(map_[0].data))
    paper = Paper("p", REFERENCE, [Exhibit("1", "", cases, claims=[claim])])
    assert ringplug.reproduce(paper, output=tmp_path, workers=1)["1"].comparisons[0].ours is False


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["hahm-2025"], "Did you mean 'hahn-2025'"), (["hahn", "29"], "hahn-2025 has no '29'")],
)
def test_a_wrong_name_is_refused(arguments, cause, tmp_path, capsys):
    assert main(["reproduce", *arguments, "--output", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_files_is_left_alone(paper, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(ringplug.StorageError, match="other files"):
        ringplug.reproduce(paper, output=tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


def test_papers_and_their_figures_are_listed(capsys):
    assert main(["reproduce"]) == main(["reproduce", "yasui", "--list"]) == 0
    printed = capsys.readouterr().out
    assert "beauge-1994" in printed
    assert "It is a list of definitions." in printed


def test_an_outside_package_adds_a_paper_and_a_broken_one_costs_a_warning(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    offers = {"good_papers": "ringplug.Paper('mine', None, [])", "bad_papers": "'mine'"}
    for name, offer in offers.items():
        hook = f"@ringplug.hookimpl\ndef ringplug_papers():\n    return [{offer}]"
        (tmp_path / f"{name}.py").write_text(f"import ringplug\n{hook}")
    with pytest.warns(UserWarning, match="is not a ringplug.Paper"):
        assert list(discover_papers(EntryPoint(each, each, "ringplug") for each in offers)) == [
            "mine"
        ]


def test_a_definition_that_makes_no_sense_is_refused():
    with pytest.raises(ringplug.ParameterError, match="or the reason why not"):
        Exhibit("Fig. 1", "Nothing.")
    with pytest.raises(ringplug.ParameterError, match="twice"):
        Paper("p", REFERENCE, [Exhibit(each, "", reason="a sketch") for each in ("1", "Fig. 1")])


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Cases(square, {"x": 2}), "settings must be a list of dicts"),
        (lambda: Cases(Ringlet()), "a scenario's class or a function"),
        (lambda: Claim("one", 1, 1), "needs a function"),
        (lambda: Exhibit("1", "", Cases(square), line), "cases must be a list of Cases"),
        (lambda: Exhibit("1", "", [], None, Claim("", 1, last)), "claims must be a list"),
        (lambda: Exhibit("1", "", [Cases(square, [{"y": 1}])], line), "no parameter 'y'"),
        (lambda: Exhibit("1", "", [Cases(lambda: 1), Cases(lambda: 2)], line), "each its own"),
    ],
)
def test_an_authors_mistake_is_named_before_anything_runs(mistake, cause, tmp_path):
    with pytest.raises(ringplug.ParameterError, match=cause):
        ringplug.reproduce(Paper("p", REFERENCE, [mistake()]), output=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_faulty_claim_or_drawing_costs_no_other(tmp_path):
    claims = [Claim("many", 1, lambda: [1, 2]), Claim("true", True, lambda: 1 < 2)]
    paper = Paper("p", REFERENCE, [Exhibit("1", "", [], lambda: None, claims)])
    with pytest.warns(UserWarning, match="'many' failed.*one number.*must return a figure"):
        ringplug.reproduce(paper, output=tmp_path)
    assert "<td>True</td><td>True</td><td>agrees" in (tmp_path / "index.html").read_text()


def test_the_cases_of_an_edited_function_run_again(tmp_path):
    for power in (2, 3):
        (script := tmp_path / f"job{power}.py").write_text(f"def job():\n    return 2**{power}\n")
        cases, claim = (
            Cases(runpy.run_path(str(script))["job"]),
            Claim("", 4, lambda c: c[0]["result"]),
        )
        paper = Paper("p", REFERENCE, [Exhibit("1", "", [cases], claims=[claim])])
        found = ringplug.reproduce(paper, output=tmp_path / "out", workers=1)
        assert found["1"].comparisons[0].ours == 2**power
