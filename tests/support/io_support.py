"""A network file in which FC1 has real I/O."""

from support import ASAHI

from lc.site.network import load_network


def network_with(folder, io):
    addresses = (f"  {name}: {{address: 127.0.0.1:{n}}}\n" for n, name in enumerate(("A", "B", "C", "FC2"), 7101))
    own = "  FC1:\n    address: 127.0.0.1:7111\n    io:" + io.replace("\n", "\n      ")
    (path := folder / "network.yaml").write_text(f"format: 1\nstation: {ASAHI}\nunits:\n{''.join(addresses)}{own}")
    return load_network(path)
