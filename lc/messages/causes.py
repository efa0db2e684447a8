"""Why a signal is at stop, and what a stored route or a timetabled train waits for."""

from enum import unique

from lc.messages.message import Catalogue


@unique
class Cause(Catalogue):
    UNCODED = "{words}"

    # A signal at stop.
    NO_ROUTE = "no route is set from {signal}"
    NOT_NEEDED = "{signal} works by itself, and no train needs it yet"
    NO_VOTE = "no two channels are seen to agree"
    SIGNAL_HELD = "signal {signal} is held at stop by the signaller"
    SIGNAL_UNHEARD = "nothing is heard of signal {signal}"
    SIGNAL_DARK = "signal {signal} is dark"
    FLANK_SIGNAL = "signal {signal}, which guards its flank, is not proved at stop"
    SIGNAL_CLEARING = "signal {signal} has been told to clear"
    TRAIN_HAS_PASSED = "a train has entered route {route}, which must be set again for the next"
    ROUTE_TIMING_OUT = "route {route} has been cancelled, and is timing out"
    ROUTE_IN_EMERGENCY = "route {route} is being released in an emergency"
    OCCUPIED = "{section} is occupied"
    OCCUPIED_BY = "{section} is occupied by {train}"
    JUST_CLEARED = "{section} has only just cleared"
    SECTION_UNHEARD = "nothing is heard of section {section}"
    POINTS_MOVING = "points {lever} are moving"
    POINTS_NOT_HOME = "points {lever} are not detected {position}"
    WAITS_FOR_ROAD = "crossing {crossing} has not been closed for long enough"
    CROSSING_FAULT = "crossing {crossing} has a fault, or nothing is heard of it"
    DETECTOR_TRIPPED = "detector {detector} has tripped, or nothing is heard of it"
    INDICATOR_FAILED = "indicator {indicator} has failed"
    NO_TRAIN_TO_CALL = "a call-on needs a train in {section}"
    LINE_NOT_GIVEN = "single line {line} has not been given by the neighbour"
    NEIGHBOUR_NOT_READY = "the neighbour on link {link} is not ready for a train"
    TIMER_RUNNING = "route {route} is waiting for a timer"
    CONDITION_UNMET = "a condition of route {route} is not met; see its contacts"

    # A stored route, or a timetabled train's next route.
    NOT_DUE = "route {route} is not due yet"
    NOT_SEEN = "it has not come yet"
    BEHIND = "another train is ahead of it, in {section}"
    ITS_TURN = "{train} is planned to go first"
    TRAIN_OPPOSES = "a train is coming the other way, in or toward {section}"
    ROUTE_STORED = "the signaller has stored route {route}"
    BY_HAND = "the signaller works it by hand"
    CANCELLED = "the signaller has cancelled route {route}"
    OFF_COURSE = "it has left its planned way"
    AFTER_RESTART = "the station has restarted, so the timetable waits to be resumed"
