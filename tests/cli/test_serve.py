"""``kgentail serve``, from the outside: the protocol, its clients, its guards and its page."""

import http.client
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore

import support

EX = rdflib.Namespace("http://example.org/")
MARKUP = "<img src=x onerror=document.title=1><b>bold</b>"
PETS = f"""
:Cat rdfs:subClassOf :Pet . :C0001 rdfs:subClassOf :Pet ; rdfs:label "{MARKUP}" .
:tom a :Cat ; :age 7 . :rex a :C0001 .
"""
PETS_QUERY = "SELECT ?x { ?x a :Pet } ORDER BY ?x"
ENDLESS_REGEX = f"ASK {{ FILTER REGEX('{'a' * 60}!', '^(a|aa)+$') }}"


class Server:
    def __init__(self, process):
        self.process = process
        self.url = process.stdout.readline().strip()
        self.endpoint, self.port = self.url + "sparql", urlsplit(self.url).port

    def send(self, method, target, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        try:
            connection.request(method, target, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def get(self, query, *more, **headers):
        return self.send("GET", f"/sparql?{urlencode([('query', query), *more])}", **headers)

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serving(folder, text, *options, name="graph.ttl"):
    support.need_module("uvicorn")
    graph = support.write(folder, name, text)
    line = [sys.executable, "-m", "kgentail", "serve", graph, "--port", "0", "--quiet", *options]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, cwd=folder) as process:
        try:
            yield Server(process)
        finally:
            process.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served"), PETS) as running:
        yield running


def names(response):
    return [row["x"]["value"] for row in json.loads(response.text)["results"]["bindings"]]


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_get_and_both_forms_of_post(server):
    form = "application/x-www-form-urlencoded"
    for response in (
        server.get(PETS_QUERY),
        server.send("POST", "/sparql", urlencode({"query": PETS_QUERY}), Content_Type=form),
        server.send("POST", "/sparql", PETS_QUERY, Content_Type="application/sparql-query"),
    ):
        assert response.getheader("Content-Type") == "application/sparql-results+json"
        assert response.getheader("Kgentail-Incomplete") is None
        assert names(response) == [str(EX.rex), str(EX.tom)]
    assert server.url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize(
    ("accept", "sent"),
    [
        ("text/csv", "text/csv"),
        ("text/*", "text/csv"),
        ("*/*;q=0.1, text/tab-separated-values", "text/tab-separated-values"),
        ("text/csv;q=0.2, application/sparql-results+xml;q=0.9", "application/sparql-results+xml"),
        ("application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
    ],
)
def test_negotiation_of_rows(server, accept, sent):
    response = server.get(PETS_QUERY, Accept=accept)
    assert response.getheader("Content-Type").partition(";")[0] == sent
    assert str(EX.tom) in response.text
    assert server.get(PETS_QUERY, Accept="image/png").status == 406


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "syntax", ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"]
)
def test_triples_and_the_service_description(server, syntax):
    triples = server.get("CONSTRUCT WHERE { ?x a :Pet }", Accept=syntax).text
    assert set(rdflib.Graph().parse(data=triples, format=syntax).subjects()) == {EX.tom, EX.rex}
    description = rdflib.Graph().parse(
        data=server.send("GET", "/sparql", Accept=syntax).text, format=syntax
    )
    endpoint = rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#endpoint")
    assert list(map(str, description.objects(None, endpoint))) == [server.endpoint]


def test_xml_is_exact_or_refused(server):
    def sent(triple):
        return server.get(f"CONSTRUCT {{ {triple} }} {{}}", Accept="application/rdf+xml")

    graph = rdflib.Graph().parse(data=sent(r":a :p 'one\rtwo'").text, format="xml")
    assert list(map(str, graph.objects())) == ["one\rtwo"]
    assert sent(r":a :p '\u0001'").status == sent(":a <http://example.org/p/> :b").status == 406
    assert server.get(r"SELECT ('\u0001' AS ?x) {}", Accept="application/xml").status == 406


def test_clients(server):
    support.need_module("SPARQLWrapper")
    import SPARQLWrapper

    for method in (SPARQLWrapper.GET, SPARQLWrapper.POST):
        client = SPARQLWrapper.SPARQLWrapper(server.endpoint, returnFormat=SPARQLWrapper.JSON)
        client.setMethod(method)
        client.setQuery("ASK { :tom a :Pet }")
        assert client.queryAndConvert()["boolean"] is True
    graph = rdflib.Graph(SPARQLStore(server.endpoint), rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    assert set(graph.subjects(rdflib.RDF.type, EX.Pet)) == {EX.tom, EX.rex}
    assert graph.value(EX.tom, EX.age) == rdflib.Literal(7)
    assert (EX.rex, rdflib.RDF.type, EX.Cat) not in graph
    curl = [support.need_program("curl"), "-sS", "--noproxy", "*", "-H", "Accept: text/csv"]
    done = subprocess.run(
        [*curl, "--data-urlencode", f"query={PETS_QUERY}", server.endpoint], capture_output=True
    )
    assert done.stdout.decode().split() == ["x", str(EX.rex), str(EX.tom)]


def test_bad_requests(server):
    direct = {"Content_Type": "application/sparql-query"}
    for response, status, words in (
        (server.get("SELECT ?x { ?x a }"), 400, "line 1"),
        (server.get("./graph.ttl"), 400, "expected"),
        (server.get("ASK {}", ("query", "ASK {}")), 400, "exactly one"),
        (server.get("INSERT DATA { :a :b :c }"), 400, "update"),
        (server.send("GET", "/sparql?update=CLEAR+ALL"), 400, "read-only"),
        (server.send("GET", "/sparql?query=%FF"), 400, "UTF-8"),
        (
            server.send("POST", "/sparql", "CLEAR ALL", Content_Type="application/sparql-update"),
            400,
            "read-only",
        ),
        (server.send("POST", "/sparql", "ASK {}", Content_Type="text/plain"), 415, "sparql-query"),
        (server.send("POST", "/sparql", "ASK {}" + " " * 1_000_000, **direct), 413, "request"),
        (server.get("ASK {}" + " " * 900_000), 200, "true"),
        (server.get("ASK {}" + " " * 1_000_000), 414, "1,000,000 bytes"),
        (server.send("GET", "/sparql/", Host="other.example"), 404, ""),
        (server.send("PUT", "/sparql", "ASK {}", **direct), 405, ""),
        (server.send("GET", "/graph.ttl"), 404, ""),
    ):
        assert (response.status, words in response.text) == (status, True), response.text


def test_the_protocol_chooses_among_the_named_graphs(tmp_path):
    quads = ":g { :tom a :Cat . :Cat rdfs:subClassOf :Pet } :h { :rex a :Pet }"
    with serving(tmp_path, quads, name="graph.trig") as server:
        assert names(server.get(PETS_QUERY)) == [str(EX.rex), str(EX.tom)]
        overruled = "SELECT ?x FROM :h { ?x a :Pet }"
        assert names(server.get(overruled, ("default-graph-uri", EX.g))) == [str(EX.tom)]
        graphs = "SELECT ?x { GRAPH ?x { [] a :Pet } }"
        assert names(server.get(graphs, ("named-graph-uri", EX.h))) == [str(EX.h)]
        absent = server.get(PETS_QUERY, ("default-graph-uri", "graph.trig"))
        assert names(absent) == [] and "graph.trig" in absent.getheader("Kgentail-Warning")
        assert ":Pet" in server.get("DESCRIBE :tom").text


def test_no_answer_shows_a_folder_of_the_machine(server):
    assert names(server.get("SELECT (<here> AS ?x) {}")) == [server.url + "here"]


def test_other_hosts_and_origins_are_refused(server):
    own = f"localhost:{server.port}"
    assert server.get("ASK {}", Host=own, Origin=f"http://{own}").status == 200
    for headers in (
        {"Host": f"rebound.example:{server.port}"},
        {"Host": "localhost.example"},
        {"Host": "example@localhost"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ):
        response = server.get("ASK {}", **headers)
        assert response.status == 403, headers
        assert response.getheader("Access-Control-Allow-Origin") is None
    assert server.send("GET", "/", Host="rebound.example").status == 403


def test_unknown_is_never_false_and_missing_rows_are_marked(tmp_path):
    union = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :a a :A ."
    with serving(tmp_path, union, "-s", "dl-lite") as server:
        response = server.get("ASK { :a a :B }")
        assert (response.status, response.text.split()[0]) == (503, "unknown:")
        assert json.loads(server.get("ASK { :a a :A }").text)["boolean"] is True
        rows = server.get("SELECT ?x { ?x a :A }")
        assert names(rows) == [str(EX.a)]
        assert "outside the logic" in rows.getheader("Kgentail-Incomplete")


@pytest.mark.slow
def test_an_overrun_is_stopped_while_the_others_go_on(tmp_path):
    with serving(tmp_path, PETS, "--timeout", "3") as server, ThreadPoolExecutor(1) as pool:
        hard = pool.submit(server.get, ENDLESS_REGEX)
        eventually(lambda: len(server.family()) == 2)
        assert len(names(server.get(PETS_QUERY))) == 2
        assert (hard.result().status, "timed out" in hard.result().text) == (503, True)
        # A worker that cannot even notice its deadline is killed.
        for worker in (stuck := server.family()[1:]):
            worker.suspend()
        assert server.get(PETS_QUERY).status == 503
        eventually(lambda: any(map(is_gone, stuck)))
        for worker in stuck:
            if not is_gone(worker):
                worker.resume()
        assert len(names(server.get(PETS_QUERY))) == 2


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_work_ends_with_its_client_and_with_the_server(tmp_path, sent):
    with serving(tmp_path, PETS, "--timeout", "600") as server:

        def start():
            connection = http.client.HTTPConnection("127.0.0.1", server.port)
            connection.request("GET", f"/sparql?{urlencode({'query': ENDLESS_REGEX})}")
            eventually(
                lambda: len(server.family()) == 2 and server.family()[1].cpu_times().user > 0.1
            )
            return connection, server.family()

        connection, (_, worker) = start()
        connection.close()
        eventually(lambda: is_gone(worker))
        connection, family = start()
        os.kill(server.process.pid, sent)
        eventually(lambda: all(map(is_gone, family)))
        connection.close()


def test_sixteen_clients_get_only_right_answers(server):
    wrong = []

    def client(number):
        for turn in range(10):
            label = f"{number}-{turn}"
            text = f"SELECT ?x {{ ?s :age 7 ; a :Pet BIND(CONCAT(STR(?s), '{label}') AS ?x) }}"
            if (found := names(server.get(text))) != [f"{EX.tom}{label}"]:
                wrong.append(found)

    with ThreadPoolExecutor(16) as pool:
        list(pool.map(client, range(16)))
    assert wrong == []


@pytest.mark.slow
def test_the_page_in_a_browser(server, tmp_path):
    support.need_module("selenium")
    from selenium import webdriver
    from selenium.webdriver.support.wait import WebDriverWait

    options = webdriver.ChromeOptions()
    options.binary_location = support.need_program("chromium")
    quiet = "gpu quic background-networking component-update sync dev-shm-usage"
    flags = ["headless", "no-first-run", *(f"disable-{each}" for each in quiet.split())]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={tmp_path}")
    service = webdriver.ChromeService(support.need_program("chromedriver"))
    with webdriver.Chrome(options, service) as browser:

        def find(selector):
            return WebDriverWait(browser, 60).until(
                lambda _: browser.find_elements("css selector", selector)
            )

        def ask(text):
            find("#query")[0].clear()
            find("#query")[0].send_keys(text)
            find("#run")[0].click()

        browser.get(server.url)
        ask("SELECT ?label { ?c rdfs:label ?label }")
        assert [cell.text for cell in find("td")] == [f'"{MARKUP}"']
        ask(f'ASK {{ :rex a :Pet, ?c . ?c rdfs:label "{MARKUP}" }}')
        assert find("h2.entailed")[0].text == "entailed"
        assert MARKUP in find("#answer pre")[0].text
        assert WebDriverWait(browser, 60).until(
            lambda _: find("#answer img")[0].get_property("naturalWidth")
        )
        find("#classify")[0].click()
        browser.execute_script("arguments[0].open = true", find("details")[0])
        assert [link.text for link in find("details ul a")] == [":Cat", f':C0001 "{MARKUP}"']
        find("details ul a")[0].click()
        assert [cell.text for cell in find("td")] == [":tom"]
        assert browser.title == "kgentail"
        assert not browser.find_elements("css selector", "main b, nav b, nav img")


@pytest.mark.slow
def test_a_request_past_the_limit_of_memory_leaves_the_server_working(tmp_path):
    links = "".join(f":n{i} :next :n{i + 1} .\n" for i in range(8000))
    with serving(tmp_path, PETS + links, "--limit", "memory=300") as server:
        refused = server.get("SELECT * { ?x :next+ ?y }")
        assert (refused.status, "memory=300" in refused.text) == (503, True)
        assert names(server.get(PETS_QUERY)) == [str(EX.rex), str(EX.tom)]
