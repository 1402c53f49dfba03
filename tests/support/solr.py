"""Real Solr for tests."""

import shutil
import uuid
from functools import partial

import psutil
import pytest
import requests

from bibdex.local_solr.server import LocalSolr
from support.running import SAMPLE, bibdex


class Core:
    def __init__(self, url, auth=None):
        self.url, self.auth = url, auth
        self.node, _, self.name = url.rpartition("/")

    def get(self, handler, **parameters):
        reply = requests.get(f"{self.url}/{handler}", parameters, auth=self.auth, timeout=120)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def admin(self, handler, **parameters):
        reply = requests.get(f"{self.node}/admin/{handler}", parameters, timeout=120)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def search(self, **parameters):
        return self.get("select", **{"rows": 100_000, **parameters})["response"]["docs"]

    def ids(self, **parameters):
        return [document["id"] for document in self.search(fl="id", **parameters)]

    def count(self):
        return self.get("select", rows=0)["response"]["numFound"]

    def titles(self):
        return {each["id"]: each["title_tsim"][0] for each in self.search(fl="id,title_tsim")}

    def has_received(self, key):
        """Whether Solr has the document, committed or not."""
        return self.get("get", id=key)["doc"] is not None


def listening(processes):
    sockets = [each for process in processes for each in process.find().net_connections()]
    addresses = [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
    return [address.removeprefix("::ffff:") for address in addresses]


def running_solr(folder, **options):
    local = LocalSolr(folder)
    local.start(0, **options)
    yield local
    local.stop()


@pytest.fixture(scope="session")
def solr(tmp_path_factory):
    yield from running_solr(tmp_path_factory.mktemp("solr"))


@pytest.fixture(scope="session")
def solr_8(tmp_path_factory):
    yield from running_solr(tmp_path_factory.mktemp("solr-8"), solr_version="8")


@pytest.fixture(params=["solr", "solr_8"], ids=["9.10.1", "8.11.4"])
def either_solr(request):
    """Runs the test once for each version of Solr."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def own_solr(tmp_path):
    """A Solr that the test may kill or reconfigure."""
    yield from running_solr(tmp_path / "own-solr")


@pytest.fixture(scope="session")
def cloud(tmp_path_factory):
    yield from running_solr(tmp_path_factory.mktemp("cloud"), is_cloud=True)


@pytest.fixture(scope="module")
def cloud_8(tmp_path_factory):
    yield from running_solr(tmp_path_factory.mktemp("cloud-8"), is_cloud=True, solr_version="8")


def new_collection(cloud, *, is_alias=True, **parameters):
    """Make an empty collection, of one shard and one replica unless told otherwise."""
    name = f"books{uuid.uuid4().hex[:8]}"
    live = Core(f"{cloud.urls[0].rpartition('/')[0]}/{name}")
    first = f"{name}_first" if is_alias else name
    usual = {"numShards": 1, "collection.configName": "catalog", "waitForFinalState": "true"}
    live.admin("collections", action="CREATE", name=first, **usual | parameters)
    if is_alias:
        live.admin("collections", action="CREATEALIAS", name=name, collections=first)
    return live


def new_core(solr, *, has_own_conf=False, create_args=None, **edits):
    """Make an empty core. `schema` and `solrconfig` are functions that edit those files."""
    name, home = f"core{uuid.uuid4().hex[:8]}", solr.nodes[0].folder
    conf = (home if has_own_conf else home / "configsets") / name / "conf"
    shutil.copytree(home / "configsets" / "catalog" / "conf", conf)
    for file, edit in edits.items():
        path = conf / f"{file}.xml"
        edited = edit(path.read_text())
        assert edited != path.read_text()
        path.write_text(edited)
    core = Core(f"{solr.urls[0].rpartition('/')[0]}/{name}")
    where = {} if has_own_conf else {"configSet": name}
    core.admin("cores", action="CREATE", name=name, **where, **create_args or {})
    return core


@pytest.fixture
def core(solr):
    return new_core(solr)


@pytest.fixture
def either_core(either_solr):
    return new_core(either_solr)


@pytest.fixture(scope="session")
def sample_core(solr):
    """The bundled sample, under the bundled config. Tests only read it."""

    core = new_core(solr)
    checkpoint = f"checkpoint.file={solr.folder / 'sample.checkpoint'}"
    bibdex("-c", "blacklight_date_range", SAMPLE, "-u", core.url, "--suggest", "-s", checkpoint)
    return core


def change(core, titles, doomed=None):
    """Write to the index as another job would."""
    post = partial(requests.post, f"{core.url}/update", timeout=120)
    if doomed:
        post(json={"delete": {"query": doomed}}).raise_for_status()
    documents = [{"id": key, "title_tsim": title} for key, title in titles.items()]
    post(json=documents, params={"commit": "true"}).raise_for_status()
