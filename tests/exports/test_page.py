"""The page, in Chromium. `opened` fails on any request or console error."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

import linkwright
from browser import opened
from linkwright_plugins.exports import page as page_module

RING = [("a", 0, 0), ("b", 4, 6), ("c", 9, 1), ("d", 5, -5), ("e", 14, 3)], ["ab", "bc", "cd", "da", "ce"]


@pytest.fixture
def shown(browser, tmp_path):
    @contextmanager
    def show(result, **window):
        result.write(tmp_path / "map.html")
        with opened(browser, tmp_path / "map.html", **window) as page:
            page.set_default_timeout(20_000)
            yield page

    return show


def rows(page, table):
    return [row.strip().split("\t") for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def lit(page, kind):
    """For each line that is lit, the links that it runs along."""
    lines = page.locator(f".lit .{kind}").evaluate_all("lines => lines.map(line => line.getAttribute('d'))")
    links = page.locator(".links g").evaluate_all("all => all.map(g => [g.textContent, g.lastChild.getAttribute('d')])")
    return [{"".join(sorted(name[0] + name[-1])) for name, d in links if d in line} for line in lines]


def click_link(page, ends):
    titles = page.locator(".links title").all_text_contents()
    (at,) = (at for at, title in enumerate(titles) if {title[0], title[-1]} == set(ends))
    box = page.locator(f"[data-link='{at}']").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_every_problem_has_a_page(example, shown):
    _, result = example
    with shown(result) as page:
        assert page.locator(".links g").count() == len(result.design.links)
        assert f"{result.design.cost:,.2f}" in page.inner_text("#costs tfoot")
        assert page.locator("#convergence .best").count() == 1 and not page.locator("#convergence .bound").count()
        for table, words in ("routes", "→"), ("links", "fails"), ("sites", "link"):
            page.dispatch_event(f"#{table} tbody tr", "click")
            assert words in page.inner_text("#picked") and page.locator(".lit path").count()


def test_picking_a_demand_lights_up_its_paths(network, shown):
    with shown(linkwright.solve(network(*RING, ["ac", "ab"], "survivable-relay"), "ioch")) as page:
        page.click("#routes tbody tr")
        assert sorted(map(sorted, lit(page, "path"))) == [["ab", "bc"], ["ad", "cd"]]
        assert "a → d → c" in page.inner_text("#picked")
        page.locator("#routes tbody tr").last.press("Enter")
        assert sorted(map(sorted, lit(page, "path"))) == [["ab"], ["ad", "bc", "cd"]]
        click_link(page, "ab")
        assert "it cuts no demand" in page.inner_text("#picked") and lit(page, "spared") == [{"ad", "bc", "cd"}]
        page.keyboard.press("Escape")
        assert not page.locator(".lit path, tr.picked").count()


def test_picking_a_link_shows_what_its_failure_cuts(network, shown):
    with shown(linkwright.solve(network(*RING, ["be", "ab", "ce"]), "ch1")) as page:
        click_link(page, "ce")
        assert "it cuts 2 of 3 demands" in page.inner_text("#picked") and lit(page, "cut") == [{"bc"}]
        assert page.locator("#picked button").all_inner_texts() == ["b \N{EN DASH} e", "c \N{EN DASH} e"]
        assert "Split off (1 site): e" in page.inner_text("#picked") and page.is_visible("#links tr.picked")
        page.click("#picked button")
        assert lit(page, "path") == [{"bc", "ce"}] and page.is_visible("#routes tr.picked")


def test_picking_a_point_of_a_front_shows_that_design(front, shown):
    with shown(front) as page:
        click_link(page, "bc")
        assert "it cuts 1 of 2 demands" in page.inner_text("#picked")
        page.locator("#front .held").nth(2).click()
        assert page.inner_text("#which") == "Design 3 of 4" and page.locator(".links g").count() == 6
        assert page.locator("#objectives b").all_inner_texts() == ["16", "14"]
        assert rows(page, "costs") == [["Link", "6", "6.00", "37.5%"], ["Other", "1", "10.00", "62.5%"]]
        click_link(page, "bc")
        assert "it cuts no demand" in page.inner_text("#picked") and lit(page, "spared") == [{"ab", "ac"}]
        page.press("#slider", "End")
        assert page.inner_text("#which") == "Design 4 of 4" and len(rows(page, "links")) == 7


def test_a_front_too_large_for_a_page_says_which_designs_it_holds(front, shown, monkeypatch):
    monkeypatch.setattr(page_module, "_MOST_ROWS", 1)
    with shown(replace(front, designs=[*front.designs, *front.designs[-1:] * 5])) as page:
        assert page.locator("#front .absent").count() and "export --design" in page.inner_text(".note")
        page.press("#slider", "End")
        assert page.inner_text("#which") == "Design 9 of 9"


def test_convergence_falls_towards_the_bound(solved, shown):
    result = solved("valley.json")
    with shown(replace(result, lower_bound=result.design.cost / 1.25)) as page:
        assert "within 25.00% of the optimum" in page.inner_text("#status")
        best, bound = (page.locator(f"#convergence {each}").bounding_box() for each in ("circle", "line.bound"))
        assert best["y"] + 10 < bound["y"] and "lower bound" in page.text_content("#convergence")


def test_tables_sort_filter_and_grow(network, shown):
    sites = [(f"s{at}", at, at % 2) for at in range(22)]
    links = [(f"s{at}", f"s{at + 1}") for at in range(21)]
    result = linkwright.solve(network(sites, links, []), "ch1", parameters={"demands": "all-pairs"})
    with shown(result) as page:
        assert len(rows(page, "routes")) == 200
        page.click("#routes .more")
        page.click("#routes th >> text=Length")
        assert len(listed := rows(page, "routes")) == 231 and listed[0][:3] == ["s0", "s21", "21"]
        page.fill("#filter", "S21")
        assert len(rows(page, "routes")) == 21


def test_the_map_zooms_and_moves_in_a_narrow_window(solved, shown):
    with shown(solved("valley.json"), width=380, height=760) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 380
        whole = page.locator(".links").bounding_box()
        page.click("#zoom-in")
        near = page.locator(".links").bounding_box()
        page.drag_and_drop("#map", "#map", source_position={"x": 99, "y": 99}, target_position={"x": 139, "y": 99})
        assert near["width"] > 1.4 * whole["width"] and page.locator(".links").bounding_box()["x"] == pytest.approx(
            near["x"] + 40, abs=1
        )
        page.click("#zoom-fit")
        assert page.locator(".links").bounding_box() == whole


def test_sites_at_one_spot_and_a_design_that_costs_nothing(network, shown):
    instance = network([("a", 180, 90), ("b", 180, 90)], ["ab"], ["ab"], axes=("lon", "lat"))
    result = linkwright.solve(replace(instance, links=(replace(instance.links[0], length=0, cost=0),)), "ch1")
    with shown(result) as page:
        assert page.locator("#map .name").count() == 2 and rows(page, "costs") == [["Link", "1", "0.00", "0.0%"]]
    assert ">a</text>" in result._repr_svg_()


def test_no_design_shows_the_candidates_and_the_reason(network, shown):
    with shown(linkwright.solve(network(*RING, ["ae"], "survivable-relay"))) as page:
        assert page.inner_text("#status").startswith("No design, infeasible: the demand a - e")
        assert page.is_visible(".candidates") and not page.locator(".links g, #costs").count()
        page.click("#routes tbody tr")
        assert page.locator(".signs circle").count() == 2
        page.click("[aria-controls=sites]")
        assert [row[0] for row in rows(page, "sites")] == ["a", "e"] and page.is_hidden("#routes")
