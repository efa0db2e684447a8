"""The stations of a line that is drawn as one layout, in which every name is `Station/name`."""

from lc.station.model import Station


class Stations:
    """For a station by itself there are none, and its names are shown whole."""

    def __init__(self, station: Station) -> None:
        owners = [track.section.partition("/")[0] for track in station.tracks]
        # A name in one station may hold a slash too. Only joining gives a section and both its nodes one prefix.
        is_line = all(
            owner and name.startswith((f"{owner}/", "/"))
            for owner, track in zip(owners, station.tracks, strict=True)
            for name in (track.section, track.start, track.end)
        )
        self.names = tuple(dict.fromkeys(owners)) if is_line else ()

    def owner(self, name: str) -> str:
        return name.partition("/")[0] if self.names else ""

    def short(self, name: str) -> str:
        """The name as it is known in its own station."""
        return name.split("/", 1)[-1] if self.names else name


class Nameless(Stations):
    """Shows every name alike, for the choices that must not depend on names."""

    def short(self, name: str) -> str:
        return "name"
