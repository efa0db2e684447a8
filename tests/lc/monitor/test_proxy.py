"""Behind a real nginx."""

import os
import shutil
import socket
import subprocess

import pytest
from live_support import PATIENCE_S, Api, eventually, free_port
from playwright.sync_api import expect, sync_playwright
from support import kubun
from unit_support import Site

from lc.monitor.command_json import stamped

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = [pytest.mark.long, pytest.mark.skipif(not NGINX, reason="this needs nginx")]
CONFIGURATION = """daemon off; pid nginx.pid; error_log stderr; events {{}}
http {{
  access_log off; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  proxy_buffering off;
  server {{
    listen 127.0.0.1:{port};
    location /plain/ {{ proxy_pass {url}/; }}
    location /newer/ {{ proxy_pass {url}/; proxy_http_version 1.1; }}
    location /usual/ {{ proxy_pass {url}/; proxy_set_header Host $host; proxy_set_header X-Real-IP $remote_addr; }}
  }}
}}
"""


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as site:
        site.start_station()
        site.start_monitor()
        proxy, folder = Api(free_port(), site.secrets), tmp_path_factory.mktemp("nginx")
        (folder / "nginx.conf").write_text(CONFIGURATION.format(port=proxy.port, url=site.url))
        nginx = site.enter_context(subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]))
        site.callback(nginx.terminate)
        eventually(lambda: socket.create_connection(("127.0.0.1", proxy.port))).close()
        yield site, proxy


@pytest.mark.parametrize("path", ["/plain", "/newer", "/usual"])
def test_reading_needs_a_login_and_a_command_comes_through(proxied, path):
    site, proxy = proxied
    if path == "/newer" and os.getuid():
        pytest.skip("only root's nginx has an account of its own")
    assert [proxy.http(path + each)[0] for each in ("/api/state", "/metrics", "/api/history")] == [401] * 3
    assert proxy.http(f"{path}/api/state", role="viewer")[0] == site.http("/api/state")[0] == 200
    hold = {"command": "hold", "kind": "points", "target": "22"}
    assert proxy.http(f"{path}/api/commands", stamped(hold), "signaller", Origin=proxy.url)[0] == 200
    foreign = {"Cookie": f"kubun-{site.port}={site.secrets['signaller']}", "Origin": "http://example.org"}
    for more in ({}, {"X-Kubun-Panel": "guess"}, {"Sec-Fetch-Site": "same-site"}):
        assert proxy.http(f"{path}/api/commands", stamped(hold), **foreign, **more)[0] == 403
    done = kubun("ctl", "lift", "points", "22", "--url", proxy.url + path, "--token", site.secrets["signaller"])
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not CHROMIUM, reason="this needs Chromium on the PATH")
def test_the_panel_works_under_another_name_and_path(proxied):
    site, proxy = proxied
    # Under a name that is not this host's, and without HTTPS, a browser does not say where a request comes from.
    base, trouble = f"http://signalbox.test:{proxy.port}/plain/", []
    arguments = ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * 127.0.0.1"]
    expect.set_options(timeout=1000 * PATIENCE_S)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=arguments) as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.on("request", lambda request: request.url.startswith(base) or trouble.append(request.url))
        page.goto(base[:-1])
        expect(page.locator("#banner")).to_contain_text("Log in")
        page.locator("#login input").fill(site.secrets["signaller"])
        page.locator("#login input").press("Enter")
        for name in ("1R", "2R"):
            page.locator(f'#diagram [data-kind="signal"][data-id="{name}"]').first.click()
        expect(page.locator("#reply")).to_contain_text("set 1R-2R: accepted")
        assert [each["path"] for each in page.context.cookies()] == ["/plain"]
        page.locator("#logout").click()
        expect(page.locator("#banner")).to_contain_text("Log in")
    assert trouble == [base[:-1]]


def test_a_login_can_be_asked_of_this_host_too(tmp_path):
    with Site(tmp_path, web="login: always, ") as site:
        site.start_monitor()
        assert site.http("/api/state")[0] == 401
