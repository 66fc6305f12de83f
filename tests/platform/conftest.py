import pytest

from relayset.runtime._faults_client import FaultsClient
from tests.support.broker import Nats
from tests.support.services import TOKEN, Service


@pytest.fixture(scope="module")
def replicas(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shortcircuit")
    with Service("shortcircuit", folder, CASES_HELD=2) as one, Service("shortcircuit", folder, CASES_HELD=2) as other:
        yield one, other


@pytest.fixture(scope="module")
def target(replicas):
    return "ipv4:" + ",".join(replica.address for replica in replicas)


@pytest.fixture
def client(target, monkeypatch):
    monkeypatch.setenv("RELAYSET_GRPC_TOKEN", TOKEN)
    monkeypatch.setenv("RELAYSET_SHORTCIRCUIT_TARGET", target)
    client = FaultsClient()
    yield client
    client.close()


@pytest.fixture
def nats(tmp_path):
    with Nats(tmp_path / "nats") as server:
        yield server
