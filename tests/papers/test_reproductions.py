"""Every claim of ringplug_papers. The folders are kept, so an interrupted check goes on."""

import pytest

import ringplug
from ringplug.catalogue.registry import installed_papers
from ringplug.reproduction.findings import AGREES, KNOWN

pytestmark = [pytest.mark.paper, pytest.mark.filterwarnings("ignore:The box is only")]

PAPERS = {name: each.kind for name, each in installed_papers().items()}
EXHIBITS = [(name, each.name) for name, paper in PAPERS.items() for each in paper.exhibits]
reproduced = {}


@pytest.mark.parametrize("paper", PAPERS)
def test_the_quick_version_draws_everything(paper, tmp_path):
    for each in ringplug.reproduce(paper, output=tmp_path, quick=True).values():
        assert not each.error
        assert bool(each.figures) == (not each.exhibit.reason)


@pytest.mark.parametrize(("paper", "exhibit"), EXHIBITS)
def test_a_result_agrees_with_the_paper_or_differs_as_is_known(paper, exhibit, figures, request):
    if paper not in reproduced:
        reproduced[paper] = ringplug.reproduce(paper, output=figures / paper)
    finding = reproduced[paper][exhibit]
    assert not finding.error
    request.node.user_properties.append(("verdicts", [x.verdict for x in finding.comparisons]))
    for claim, ours, verdict in finding.comparisons:
        print(f"\n{claim.what}: {ours}, for {claim.published}")
        if verdict == AGREES and claim.found is not None:
            # Our scatter may reach the published range. Outside it, the known difference is stale.
            assert claim.found[0] <= ours <= claim.found[1], claim.what
        else:
            assert verdict == (AGREES if claim.found is None else KNOWN), claim.what
