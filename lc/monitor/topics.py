"""The MQTT topic tree, and how to reach a broker."""

import os
import ssl
from typing import Any
from urllib.parse import quote, unquote

from lc.files.document import read_text
from lc.files.problems import InputError, Problem
from lc.site.monitor_settings import Broker

ROOT = "kubun"
PASSWORD = "KUBUN_MQTT_PASSWORD"
KEEPALIVE_S = 5


def level(name: str) -> str:
    """A name as one level of a topic: separators and wildcards are percent-encoded, and Japanese is not."""
    return "".join(each if each.isprintable() and each not in "%/+#$ " else quote(each, safe="") for each in name)


def topic(station: str, *levels: str) -> str:
    return "/".join(map(level, (ROOT, station, *levels)))


def names_in(path: str) -> list[str]:
    return [unquote(each) for each in path.split("/")[1:]]


def client_options(broker: Broker) -> dict[str, Any]:
    password = read_text(broker.password_file).rstrip("\r\n") if broker.password_file else os.environ.get(PASSWORD)
    try:
        context = ssl.create_default_context(cafile=broker.ca_file) if broker.tls else None
    except OSError as error:
        cause = f"cannot use the CA file ({error.strerror or error})"
        raise InputError(Problem(str(broker.ca_file), None, cause, "Give a certificate in PEM form.")) from None
    return {
        "hostname": broker.host,
        "port": broker.port,
        "username": broker.username,
        "password": password if broker.username else None,
        "tls_context": context,
        "keepalive": KEEPALIVE_S,
        "timeout": KEEPALIVE_S,
    }
