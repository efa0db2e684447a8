"""Small PlanPro plans, written from scratch. An object's identity is its name."""

from xml.sax.saxutils import escape


def fields(**given):
    """A dict is a group of fields, and a list repeats its tag."""
    return "".join(
        f"<{tag}>{fields(**each) if isinstance(each, dict) else f'<Wert>{escape(str(each))}</Wert>'}</{tag}>"
        for tag, value in given.items()
        for each in (value if isinstance(value, list) else [value])
    )


def thing(kind, name, **given):
    return f"<{kind}>{fields(Identitaet=name, Bezeichnung={'Bezeichnung_Tabelle': name}, **given)}</{kind}>\n"


def at(*places):
    """Each is a track, metres, and perhaps the way that it acts."""
    keys = ("ID_TOP_Kante", "Abstand", "Wirkrichtung")
    return {"Punkt_Objekt_TOP_Kante": [dict(zip(keys, each, strict=False)) for each in places]}


def over(*spans):
    keys = ("ID_TOP_Kante", "Begrenzung_A", "Begrenzung_B")
    return {"Bereich_Objekt_Teilbereich": [dict(zip(keys, each, strict=True)) for each in spans]}


def tracks(*lines):
    """Each reads `name metres node:side node:side`."""
    found, nodes = [], {}
    for name, length, *ends in map(str.split, lines):
        (a, side_a), (b, side_b) = (each.split(":") for each in ends)
        nodes |= dict.fromkeys((a, b))
        sides = {"TOP_Anschluss_A": side_a, "TOP_Anschluss_B": side_b, "TOP_Laenge": length}
        found.append(thing("TOP_Kante", name, ID_TOP_Knoten_A=a, ID_TOP_Knoten_B=b, TOP_Kante_Allg=sides))
    return "".join((*found, *(thing("TOP_Knoten", each) for each in nodes)))


def element(name, part, *places, **given):
    """Points, a diamond or a derailer, by whether `part` is Zungenpaar, Kreuzung or Entgleisungsschuh."""
    own = {part: {"Elektrischer_Antrieb_Anzahl": 0}, "ID_W_Kr_Gsp_Element": name}
    return thing("W_Kr_Gsp_Element", name, **given) + thing("W_Kr_Gsp_Komponente", f"{name}k", **own, **at(*places))


def signal(name, kind, function, place, **given):
    real = {"Signal_Art": kind, "Signal_Funktion": function}
    return thing("Signal", name, Signal_Real=real, **at(place), **given) + thing(
        "FMA_Komponente", f"{name}d", **at(place)
    )


def section(name, *spans):
    return thing("Gleis_Abschnitt", name, **over(*spans)) + thing("FMA_Anlage", f"{name}f", ID_Gleis_Abschnitt=name)


def route(name, start, goal, *spans, kind="ZH", **given):
    way = thing("Fstr_Fahrweg", f"{name}w", ID_Start=start, ID_Ziel=goal, Fstr_V_Hg=80, **over(*spans))
    return way + thing("Fstr_Zug_Rangier", name, ID_Fstr_Fahrweg=f"{name}w", Fstr_Art=kind, **given)


def overlap(name, start, *spans):
    way = thing("Fstr_Fahrweg", f"{name}w", ID_Start=start, **over(*spans))
    return way + thing("Fstr_DWeg", name, ID_Fstr_Fahrweg=f"{name}w", Bezeichnung_Fstr_DWeg=name)


def plan(*parts, version="1.10.0.1"):
    root = f'n:PlanPro_Schnittstelle xmlns:n="http://www.plan-pro.org/modell/PlanPro/{version}"'
    return f"<{root}><LST_Zustand><Container>\n{''.join(parts)}</Container></LST_Zustand></n:PlanPro_Schnittstelle>"


_IN = ("west", 1400, 1500)
_TO_N1, _TO_N2 = (_IN, ("one", 0, 500)), (_IN, ("two", 0, 500))
_FROM_N1 = ("one", 500, 600), ("east", 0, 1500)
_LEFT = {"Weiche_Element": {"Weiche_Vorzugslage": "links"}}

# A passing loop. Track two has a derailer before it joins the line again.
LAYOUT = (
    tracks(
        "west 1500 W:Ende k1:Spitze",
        "one 600 k1:Links k2:Links",
        "two 600 k1:Rechts k2:Rechts",
        "east 1500 k2:Spitze E:Ende",
    )
    + element("W1", "Zungenpaar", ("west", 1500), ("one", 0), **_LEFT)
    + element("W2", "Zungenpaar", ("east", 0), ("one", 600), **_LEFT)
    + element("Gs", "Entgleisungsschuh", ("two", 540, "in"))
    + signal("A", "Hauptsignal", "Einfahr_Signal", ("west", 1400, "in"))
    + signal("N1", "Hauptsignal", "Ausfahr_Signal", ("one", 500, "in"))
    + signal("N2", "Hauptsignal", "Ausfahr_Signal", ("two", 500, "in"))
    + signal("L1", "Sperrsignal", "andere", ("one", 100, "gegen"))
    + signal("L2", "Sperrsignal", "andere", ("two", 100, "gegen"))
    + thing("Signal", "Va", Signal_Real={"Signal_Art": "Vorsignal"}, **at(("west", 400, "in")))
    + thing("Signal", "Out", Signal_Fiktiv={"Fiktives_Signal_Funktion": "Zugziel"}, **at(("east", 1500, "in")))
    + thing("FMA_Komponente", "last", **at(("east", 150)))
    + thing("BUE_Anlage", "Road", BUE_Sicherungsart="LzH", **at(("east", 300)))
)
SECTIONS = (
    section("GW", ("west", 0, 1400))
    + section("GW1", _IN, ("one", 0, 100), ("two", 0, 100))
    + section("G1", ("one", 100, 500))
    + section("G2", ("two", 100, 500))
    + section("GW2", ("one", 500, 600), ("two", 500, 600), ("east", 0, 150))
    + section("GE", ("east", 150, 1500))
)
TABLE = (
    overlap("long", "N1", ("one", 500, 600), ("east", 0, 100))
    + overlap("short", "N1", ("one", 500, 550))
    + route("r1", "A", "N1", *_TO_N1, ID_Fstr_DWeg="long", DWeg_Vorzug="true")
    + route("r2", "A", "N1", *_TO_N1, ID_Fstr_DWeg="short")
    + route("r3", "A", "N2", *_TO_N2)
    + route("r4", "N1", "Out", *_FROM_N1)
    + route("r5", "A", "Out", *_TO_N1, *_FROM_N1)
    + route("r6", "N2", "Out", ("two", 500, 600), ("east", 0, 1500), ID_Fstr_Ausschluss_Besonders="r2")
    + thing("Fla_Schutz", "f1", ID_Anforderer_Element="W1", Fahrt_Ueber="links", ID_Fla_Signal="L2")
    + thing("Fla_Schutz", "f2", ID_Anforderer_Element="W2", Fahrt_Ueber="links", ID_Fla_W_Gsp_Element="Gs")
)
LOOP = plan(LAYOUT, SECTIONS, TABLE)
