"""Reading: time and memory against the size of the file, and how quickly input past a limit is refused."""

import json
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
from measuring import table

# Each format has a process of its own. Reading a tiny file first leaves the imports out of the figures.
READ = """
import re, sys, time, linkwright
def memory(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
def seconds(path, times):
    started = time.perf_counter()
    for _ in range(times):
        linkwright.load(path)
    return (time.perf_counter() - started) / times
tiny, small, large = sys.argv[1:]
linkwright.load(tiny)
before = memory("VmRSS")
for path in small, large:
    print(len(linkwright.load(path).links), memory("VmHWM") - before)
turns = [(seconds(small, 5), seconds(large, 1)) for _ in range(3)]
print(*(sum(each) / len(each) for each in zip(*turns)))
"""


def network(count):
    """Five links to a site."""
    rng, sites = random.Random(0), count // 5
    nodes = [(str(n + 1), round(rng.uniform(0, 1e4), 2), round(rng.uniform(0, 1e4), 2)) for n in range(sites)]
    ends = [(nodes[n][0], nodes[(n + step) % sites][0]) for n in range(sites) for step in range(1, 6)]
    return nodes, [(a, b, round(rng.uniform(1, 900), 2), rng.randrange(10**6)) for a, b in ends]


def graph(nodes, links):
    made = nx.Graph()
    made.add_nodes_from((name, {"x": x, "y": y}) for name, x, y in nodes)
    made.add_edges_from((a, b, {"length": length, "cost": cost}) for a, b, length, cost in links)
    return made


def lines(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


def instance_json(nodes, links):
    content = nx.node_link_data(graph(nodes, links), edges="links")
    return json.dumps({"format": "linkwright-instance", "version": 1} | {k: content[k] for k in ("nodes", "links")})


def workbook(path, links):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("links")
    for row in [("from", "to", "length", "cost"), *links]:
        sheet.append(row)
    book.save(path)


def sndlib(nodes, links):
    sites, rest = lines(" {} ( {} {} )", nodes), lines(" L{0}_{1} ( {0} {1} ) 0 0 0 {3} ( 155 {2} )", links)
    return f"NODES (\n{sites})\nLINKS (\n{rest})\nDEMANDS (\n)\n"


def sndlib_xml(nodes, links):
    sites = lines('<node id="{}"><coordinates><x>{}</x><y>{}</y></coordinates></node>', nodes)
    rest = lines('<link id="L{0}_{1}"><source>{0}</source><target>{1}</target><setupCost>{3}</setupCost></link>', links)
    return f"<network><networkStructure><nodes>{sites}</nodes><links>{rest}</links></networkStructure></network>"


def tsplib(nodes, links):
    count = round((2 * len(links)) ** 0.5 + 0.5)
    points = lines("{} {} {}", nodes[:count])
    return f"DIMENSION: {count}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{points}EOF\n"


def gnpy(nodes, links):
    elements = [{"uid": name, "type": "Roadm"} for name, _, _ in nodes]
    connections = []
    for source, target, length, _ in links:
        for a, b in (source, target), (target, source):
            elements.append({"uid": f"{a}-{b}", "type": "Fiber", "params": {"length": length, "length_units": "km"}})
            connections += [{"from_node": a, "to_node": f"{a}-{b}"}, {"from_node": f"{a}-{b}", "to_node": b}]
    return json.dumps({"elements": elements, "connections": connections})


FORMATS = {
    "Instance JSON": (".json", instance_json),
    "CSV": (".csv", lambda _, links: "from,to,length,cost\n" + lines("{},{},{},{}", links)),
    "xlsx": (".xlsx", None),
    "GML": (".gml", lambda *both: "\n".join(nx.generate_gml(graph(*both)))),
    "GraphML": (".graphml", lambda *both: "\n".join(nx.generate_graphml(graph(*both)))),
    "Node-link JSON": (".json", lambda *both: json.dumps(nx.node_link_data(graph(*both), edges="edges"))),
    "SNDlib native": (".txt", sndlib),
    "SNDlib XML": (".xml", sndlib_xml),
    "TSPLIB": (".tsp", tsplib),
    "GNPy": (".json", gnpy),
    "STP": (".stp", lambda nodes, links: f"Nodes {len(nodes)}\n" + lines("E {} {} {}", links)),
}


def written(folder, name, count):
    suffix, text = FORMATS[name]
    path = folder / f"{name}-{count}{suffix}"
    if not path.exists():
        path.write_text(text(*network(count))) if text else workbook(path, network(count)[1])
    return path


def scaling(folder, quick):
    rows, count = [], 200 if quick else 10_000
    for name in ("CSV", "GML") if quick else FORMATS:
        line = [sys.executable, "-c", READ, *(written(folder, name, each) for each in (100, count, 10 * count))]
        printed = subprocess.run(line, check=True, capture_output=True).stdout
        few, small_memory, many, memory, small_seconds, seconds = map(float, printed.split())
        assert abs(few / count - 1) < 0.1 and abs(many / count - 10) < 1
        rows.append(
            [name, small_seconds, seconds, seconds / small_seconds, round(memory), memory / max(small_memory, 1)]
        )
    header = ["Format", f"Seconds, {count:,} links", f"Seconds, {10 * count:,}", "Ratio", "MiB", "Ratio of memory"]
    method = (
        "Means of `load`, imports left out, on random networks with five links to a site. Five readings of the small "
        "file take turns with one of the large, three times. Memory is the growth of the process at its peak, for the "
        "larger file. GNPy's has two fibres and four connections for each link."
    )
    table("Reading ten times the links", header, rows, method)


def zip_bomb(folder):
    workbook(path := folder / "bomb.xlsx", [])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book, book.open("xl/padding.xml", "w") as entry:
        for _ in range(300):
            entry.write(b" " * 1_000_000)
    return path


def past_limits(folder, quick):
    """What each input is, and the arguments that convert it."""

    def file(name, text):
        if not (folder / name).exists():
            (folder / name).write_text(text())
        return folder / name

    yield "A TSPLIB file that declares 10⁹ nodes", [file("huge.tsp", lambda: "DIMENSION: 1000000000\n")]
    yield "JSON nested 100,000 deep", [file("deep.json", lambda: "[" * 100_000)]
    if quick:
        return
    entities = lines('<!ENTITY e{} "{}">', ((n + 1, f"&e{n};" * 10) for n in range(9)))
    laughs = f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{entities}]><graphml>&e9;</graphml>'
    yield "XML entities that expand to 2 GB", [file("laughs.graphml", lambda: laughs)]
    yield (
        "A workbook that unpacks to 300 MB",
        [folder / "bomb.xlsx" if (folder / "bomb.xlsx").exists() else zip_bomb(folder)],
    )
    sites = file("sites.csv", lambda: "id,x,y\n" + lines("{} ,{},{}", network(250_000)[0]))
    yield "50,000 sites in CSV, with every pair a candidate", [sites]
    yield (
        "`demands=all-pairs` on 200,000 sites",
        [file("n.stp", lambda: "Nodes 200000\n"), "--set", "demands=all-pairs"],
    )
    many = 2_000_001
    yield "2,000,001 links in CSV", [file("links.csv", lambda: "from,to,cost\n" + "1234,5678,90\n" * many)]
    entry = '{"source": "1234", "target": "5678"}'
    yield "2,000,001 links in JSON", [file("many.json", lambda: '{"links": [' + ",".join([entry] * many) + "]}")]
    yield "2,000,001 links in GML", [file("many.gml", lambda: "graph [" + "edge [ source 1 target 2 ]\n" * many + "]")]
    edge = '<edge source="1234" target="5678"/>\n'
    yield (
        "2,000,001 links in GraphML",
        [file("many.graphml", lambda: f"<graphml><graph>{edge * many}</graph></graphml>")],
    )


def refusals(folder, quick):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    rows = []
    for name, arguments in past_limits(folder, quick):
        line = [sys.executable, "-m", "linkwright", "convert", *arguments, "--out", folder / "out.json"]
        started = time.perf_counter()
        done = subprocess.run(line, capture_output=True, text=True, preexec_fn=cap, check=False)
        assert done.returncode == 2 and "limit" in done.stderr, (name, done.stderr)
        rows.append([name, time.perf_counter() - started])
    method = "`linkwright convert`, with the address space capped at 1 GiB. Each exits with code 2 and names the limit."
    table("Refusing input past a limit", ["Input", "Seconds from start to exit"], rows, method)


def run(quick):
    if sys.platform != "linux":
        print("Skipped the reading of files: its memory is measured as Linux reports it.\n")
        return
    with tempfile.TemporaryDirectory() as folder:
        scaling(Path(folder), quick)
        refusals(Path(folder), quick)
