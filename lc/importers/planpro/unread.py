"""What a plan holds and Kubun has not read. Only what is known to be harmless goes unmentioned."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from lc.files.problems import Problem
from lc.importers.planpro.objects import Item, Objects

SHOWN = 5

_UNKNOWN = "Kubun does not know it. Check whether it bears on safety."
# By how the name of the kind begins. The first that fits is used.
_KINDS = {
    ("PZB_", "Datenpunkt", "Balise", "ETCS_", "ZUB_", "LEU_", "GNT_", "RBC", "FT_", "Fachtelegramm"): (
        "Train protection is not imported. Add ATS under 'transponders'."
    ),
    ("Block_",): "Nothing agrees the direction of a line with the next station. Add 'direction_levers' or a line file.",
    ("BUE_",): "Kubun works out for itself when a crossing warns, and which signals wait for it.",
    ("NB",): "Local shunting areas are not imported. See 'areas'.",
    ("Schl",): "No route checks a key lock.",
    ("Fstr_Abhaengigkeit",): "The route does not wait for that key lock, crossing or consent.",
    ("Fstr_Signalisierung", "Signal_Fank"): "Kubun uses its own aspects. No signal shows a speed.",
    ("Fstr_Nichthaltfall",): "A signal goes back to stop as soon as a train has passed it.",
    ("Fstr_Aneinander",): "Set the routes one by one.",
    ("Schaltmittel_", "Zugeinwirkung"): "Kubun releases routes and works crossings by its sections alone.",
    ("Geschwindigkeitsprofil",): "All track has one speed. Give lower ones under 'tracks'.",
    ("Hoehen",): "All track is level. Give each 'gradient' under 'tracks'.",
    ("Gleis_Schaltgruppe", "Oberleitung"): "Any train may take any route, whether or not it has overhead line.",
    ("Gleis_Lichtraum", "Gleis_Baubereich"): "Any train may take any route. See 'closures'.",
}
# Hardware, paperwork, and what follows from things that are read.
_HARMLESS_KINDS = (
    *("Anhang", "Aussenelementansteuerung", "Bahnsteig_", "Bearbeitungsvermerk", "Bedien_", "ESTW_", "FMA_Element"),
    *(
        "Fstr_Umfahrpunkt",
        "GEO_",
        "Gleis_Art",
        "Gleis_Fahrbahn",
        "Kabel",
        "Lageplan",
        "Markanter_Punkt",
        "Oertlichkeit",
    ),
    *("Regelzeichnung", "Signal_Befestigung", "Signal_Rahmen", "Sonstiger_Punkt", "Stellelement", "Strecke"),
    *("Technik_Standort", "Trasse_", "Uebertragungsweg", "Ueberhoehung", "Unterbringung", "ZN", "ZL"),
)
_FIELDS = {
    ("Besonderes_Fahrwegelement",): "No route locks or detects such a thing as a movable bridge or a folding buffer.",
    ("ID_ZgFahrt_", "ID_RaFahrt_", "ID_Fstr_Ausschluss"): "Routes that only this keeps apart need 'rivals'.",
    ("Durchfahrt", "Besetzte_Ausfahrt"): "A train may run through wherever its routes are set.",
    ("DWeg_V",): "A short overlap does not lower the speed of the train that runs toward it.",
    ("Massgebende_Neigung",): "The overlap has the plan's length, but its track is level.",
    ("ID_Anrueckverschluss",): "Kubun works out its own approach locking.",
    ("ID_Zweites_Haltfall",): "A signal goes back to stop as soon as a train has passed it.",
    (
        "Massnahme_",
        "Zwieschutz_Art",
        "Nachlaufverhinderung",
    ): "Routes that need the same points opposite ways conflict.",
    ("Fla_Signal_Zielsperrung",): "A route may still end at a signal that protects a flank.",
    ("Weiche_Betriebsart", "Gleissperre_Betriebsart"): "It can be thrown either way. Hold it with `kubun ctl hold`.",
    ("Vorzugslage_Automatik",): "Points stay where the last route left them. So does a derailer, even off the rail.",
    ("Rangierstrasse_Restaufloesung",): "Kubun releases what is left of a shunt route by its own rules.",
    ("Weiche_Vorzugslage",): "It is no set of points here, so it has no normal position.",
    ("F_Bedienung",): "The route is set like any other.",
    ("BUE_Mit_GFR",): "Add 'obstacle_detector' to the crossing.",
    ("Auffahrortung",): "Points that are run through only lose their detection.",
    ("Geschwindigkeit", "Fstr_Vsigabstand"): "All track has one speed. Give lower ones under 'tracks'.",
    ("Auto_Einstellung", "Automatische_Einstellung"): "Set routes by hand, with 'auto', or from a timetable.",
}
_HARMLESS_FIELDS = (
    *("Identitaet", "Bezeichnung", "Bez_", "Kennzahl", "Oertlicher_", "Datum_", "Bestandsschutz", "Objektzustand"),
    *("DB_GDI", "Technischer_Platz", "ID_Bearbeitungsvermerk", "ID_Anhang", "ID_Regelzeichnung", "ID_Oertlichkeit"),
    *("ID_Strecke", "Strecke_Km", "Km_", "Seitlich", "Abstand", "Wirkrichtung", "ID_TOP_Kante", "Begrenzung_"),
    *("Richtungsbezug", "ID_GEO_", "ID_Stellelement", "ID_Energie", "ID_Information", "ID_Bezugspunkt", "ID_Signal"),
    *("ID_Grenzzeichen", "ID_Gleisfreimelde", "FMA_", "ID_FMAgrenze", "W_Kr_", "Elektrischer_Antrieb", "Herzstueck"),
    *("Kreuzungsgleis", "Weichensignal", "Gleissperrensignal", "Zungenpruef", "Auswurfrichtung", "Schutzschiene"),
    *("Isolierfall", "Gleissperre_Vorzugslage", "Signal_Befestigungsart", "Signalsicht", "Richtpunkt", "Streuscheibe"),
    *("Signalsystem", "Signal_Funktion", "Fiktives_Signal", "Gegengleis", "Geltungsbereich", "Gleis_Abschluss_Art"),
    *("Fstr_Bedienstring", "Fstr_Reihenfolge", "DWeg_Reihenfolge", "DWeg_Vorzug", "Laenge_Soll", "ID_PZB_Gefahrpunkt"),
    *("ID_Ziel", "ID_Start", "ID_FMA_Anlage_Zielgleis", "Rangier_Gegenfahrtausschluss"),
    *("BUE_Bauart", "BUE_Strasse", "BUE_Technik", "ID_BUE_Schnittstelle", "Gleis_Am_Bue", "ID_Fla_Schutz_"),
    *("ID_Element", "Element_Lage"),
)
_READ_IN_PART = ("GEO_Kante", "GEO_Punkt", "Signal_Signalbegriff", "Oertlichkeit")
_AS_USUAL = ("", "false", "0", "betrieb", "erlaubt")


def some(items: Sequence[Item]) -> str:
    names = [repr(each.name[:60]) if each.name else f"line {each.line}" for each in items[:SHOWN]]
    return ", ".join(names) + f" and {len(items) - SHOWN} more" * (len(items) > SHOWN)


def _why(name: str, reasons: dict[tuple[str, ...], str]) -> str:
    return next((why for starts, why in reasons.items() if name.startswith(starts)), _UNKNOWN)


def unread(objects: Objects) -> Iterator[Problem]:
    file, harmless = objects.root.file, []
    for kind, items in objects.by_kind.items():
        if kind in objects.kinds_read:
            yield from _unread_fields(kind, items) if kind not in _READ_IN_PART else ()
        elif kind.startswith(_HARMLESS_KINDS):
            harmless.append(f"{len(items)} × {kind[:60]}")
        else:
            yield Problem(
                file, items[0].line, f"left out: {len(items)} × {kind[:60]} ({some(items)})", _why(kind, _KINDS)
            )
    if harmless:
        yield Problem(file, None, f"left out: {', '.join(harmless)}", "A station file has no use for them.")


def _unread_fields(kind: str, items: list[Item]) -> Iterator[Problem]:
    found: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        for tag, values in item.fields.items():
            is_set = any(not each.taken and each.text.strip().casefold() not in _AS_USUAL for each in values)
            if is_set and not tag.startswith(_HARMLESS_FIELDS):
                found[tag].append(item)
    for tag, own in found.items():
        yield Problem(own[0].file, own[0].line, f"left out: {tag[:60]} of {kind} {some(own)}", _why(tag, _FIELDS))
