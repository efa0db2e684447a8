"""A station whose units are started one by one, as on real hosts."""

import contextlib
import subprocess

from live_support import PATIENCE_S, Api, eventually, free_port
from support import ASAHI, KUBUN, kubun

from lc.console.verbs import Role
from lc.monitor.users import Users
from lc.site.folder import EDITABLE, SiteOptions, write_site
from lc.site.network import load_network


class Site(Api, contextlib.ExitStack):
    def __init__(self, folder, station=ASAHI, more="", web="", **options):
        """`more` goes at the top of the network file, and `web` into its monitor's key of that name."""
        Api.__init__(self, free_port(), {})
        contextlib.ExitStack.__init__(self)
        self.file = write_site(station, folder, EDITABLE + more, SiteOptions(port=self.port, **options)).file
        self.file.write_text(self.file.read_text().replace("web: {", "web: {" + web))
        self.network = load_network(self.file)
        self.secrets = {role.value: Users(self.network.users_file).add(role.value, role).secret for role in Role}

    def start(self, role, *names, **options):
        process = subprocess.Popen([*KUBUN, role, "--network", self.file, *names], **options)
        self.callback(process.wait, PATIENCE_S)
        self.callback(process.terminate)
        return process

    def ctl(self, *words):
        return kubun("ctl", *words, "--network", self.file)

    def start_station(self):
        for name in self.network.ids:
            self.start("field" if name in self.network.controllers else "channel", name)
        eventually(lambda: self.ctl("commission").returncode == 0)

    def start_monitor(self, **options):
        process = self.start("monitor", **options)
        eventually(lambda: self.http("/api/state", role="viewer")[0] == 200)
        return process
