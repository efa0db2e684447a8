"""Mosquitto's configuration, with access rules for one station."""

import base64
import hashlib
import ipaddress
import secrets

from lc.deploy.templates import filled
from lc.monitor.topics import topic
from lc.site.monitor_settings import Broker

ROUNDS = 10_000
_TLS = "certfile /etc/mosquitto/kubun/server.pem\nkeyfile /etc/mosquitto/kubun/server.key"


def _hashed(password: str) -> str:
    """As mosquitto_passwd writes it."""
    salt = secrets.token_bytes(12)
    digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, ROUNDS)
    return f"$7${ROUNDS}${base64.b64encode(salt).decode()}${base64.b64encode(digest).decode()}"


def broker_files(broker: Broker, station: str, user: str, password: str) -> dict[str, str]:
    try:
        listener = f"{broker.port} {ipaddress.ip_address(broker.host)}"
    except ValueError:
        listener = (
            f"{broker.port} {broker.host if broker.host.replace('.', '').replace('-', '').isalnum() else 'localhost'}"
        )
    return {
        "kubun.conf": filled("mosquitto.conf.in", listener=listener, tls=_TLS * broker.tls),
        "acl": filled("mosquitto.acl.in", user=user, tree=topic(station)),
        "passwords": f"{user}:{_hashed(password)}\n",
    }
