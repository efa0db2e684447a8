"""What an export may hold unread with no warning. Whatever is not listed here is reported, so keep the lists short."""

import re

from lc.importers.elements import Element

# Whole things that no interlocking depends on. The report names them, all in one line.
_THINGS = """
    metadata timetable rollingstock infrastructureManager geometricPositioningSystem screenPositioningSystem
    platform platformEdge serviceSection crossSection operational_points
    tunnel brigde bridge overCrossing underCrossing radiusChange horizontalCurve curves
    electrificationChange electrificationSection electrifications loadingGauge loading_gauge_limits
    ownerChange geoMapping mileageChange
"""
# Other ways to name, place or draw a thing that was read.
_DETAILS = """
    name additionalName designator external identifier geoCoord geo sch relation trackRef
    linearCoordinate linearCoordinateBegin linearCoordinateEnd geometricCoordinate geometricCoordinateBegin
    geometricCoordinateEnd track.trackBegin track.trackEnd switchIL.branchLeft switchIL.branchRight
    line.linearLocation line.areaLocation beginsInOP endsInOP allowedLoadingGauge
"""
# KEY of any element, TAG.KEY of one kind, or either with the =VALUE that Kubun assumes anyway.
_ATTRIBUTES = """
    id name code description version language xml:lang xsi:schemaLocation absPos kp side radius sequence
    infrastructureManagerRef ocpStationRef controllerRef positioningSystemRef
    sncf.line_code sncf.line_name sncf.track_number sncf.track_name entry_point.type exit_point.type
    track.type track.mainDir track.mainDirection bufferStop.type border.type line.type line.lineType line.lineCategory
    length.type length.validForDirection netElement.length trackContinueRadius model switch.dir
    linearPositioningSystem.startMeasure linearPositioningSystem.endMeasure linearReferencingMethod
    spotLocation.applicationDirection spotLocation.intrinsicCoord linearLocation.applicationDirection
    keepsOrientation lateralDistance lateralSide positionAtTrack signalised isSignalized
    trainDetector.dir trackCircuitBorder.dir posInTrack insulatedRail axleCounting directionDetection
    trainDetector.medium detectedObject=axle detectionObject=axle
    connection.course continueCourse branchCourse type=ordinarySwitch passable=true switchable=true isSwitchable=true
    virtual=false isVirtual=false isKeyLocked=false returnsToPreferredPosition=false locksAutomatically=false
    signaling_system=BAL jaune_cli=false
"""
THINGS, DETAILS, ATTRIBUTES = (frozenset(each.split()) for each in (_THINGS, _DETAILS, _ATTRIBUTES))


def is_detail(element: Element, owner: Element) -> bool:
    is_empty_list = not element and re.search("(s|IS|IL)$", element.tag)
    return bool(is_empty_list) or element.tag in DETAILS or f"{owner.tag}.{element.tag}" in DETAILS


def is_harmless(element: Element, key: str, value: str) -> bool:
    forms = (key, f"{element.tag}.{key}", f"{key}={value}")
    return not value or key.partition(":")[0] == "xmlns" or not ATTRIBUTES.isdisjoint(forms)
