"""Every reason for which a command is refused or left in doubt, and its words."""

from enum import unique

from lc.messages.message import Catalogue

_IN_DOUBT = ": {section} cleared with a train still showing behind it, and is held for {seconds:g} s"
_QUORUM = "it would break the quorum: "


@unique
class Refusal(Catalogue):
    UNCODED = "{words}"

    # The station as a whole.
    NOT_READY = "the station is held after a restart; wait, then acknowledge"
    ALREADY_IN_SERVICE = "the station is already in service"
    TOO_SOON = "the {seconds:g} s release time after the restart has not run yet"
    NOT_ALLOWED = "the logic does not allow it now"
    NOT_IN_LOGIC = "this logic has no such command"
    NO_ANSWER = "no two channels answered, so it may or may not have acted"

    # Who may give the command.
    LOCAL_ONLY = "it can be set only from the station's own panel"
    NO_LOCAL_CONTROL = "this station has no local control"
    AREA_CENTRAL = "area {area} is under central control"
    AREA_LOCAL = "area {area} is under local control"
    AREA_NOBODYS = "area {area} is nobody's since the restart; turn it"
    BLOCK_SIGNAL = "a block signal works by itself"
    AUTOMATIC_LEVER = "this direction lever is turned by the routes themselves"

    # The route itself.
    NOT_SET = "it is not set"
    ALREADY_SET = "it is already set"
    JUST_CANCELLED = "it was cancelled in the same cycle"
    STILL_TIMING_OUT = "it is still timing out"
    ALREADY_TIMING_OUT = "it is already timing out"
    NOT_RELEASED = "a train has entered it and has not released it"
    ENTERED = "a train has entered it; the train or an emergency release frees it"
    TRAIN_BEFORE_LEG = "section {section} is occupied, and a train there would take route {route} for itself"
    HELD_AS_OVERLAP = "it is held as the overlap of route {route}, until that is released"
    THROW_FIRST = "points {lever} lie beside the route beyond, so they must be thrown {position} first"
    OVERLAP_ROUTE_FIRST = "its overlap is route {route}, which must be set first"

    # Other routes.
    ROUTE_SET = "route {route} is set"
    SECTION_RESERVED = "section {section} is reserved by route {route}"
    SECTION_IN_DOUBT = "section {section} is reserved by route {route}" + _IN_DOUBT
    OPPOSING_ROUTE = "route {route} is set the opposite way"
    RUNS_INTO_KEPT_CLEAR = "route {route} runs into {section}, which must stay clear"
    KEPT_CLEAR = "route {route} needs {section} to stay clear"
    SWINGS_ONTO_TRAIN = "it would swing the overlap of {route} into {section}, which is occupied"
    SWINGS_ONTO_ROAD = "it would swing the overlap of {route} onto crossing {crossing}, with a train too near"
    OVERLAP_ACROSS = "route {route} has its overlap across it"
    RUNS_OVER_OVERLAP = "route {route} runs over its overlap"
    RIVAL_IN_USE = "route {route} is in use, and the two are locked against each other"
    INDICATOR_IN_USE = "route {route} is using the track indicator"

    # Points.
    POINTS_OCCUPIED = "points {lever} lie in {section}, which is occupied"
    POINTS_LOCKED = "points {lever} are locked by route {route}"
    POINTS_IN_DOUBT = "points {lever} are locked by route {route}" + _IN_DOUBT
    POINTS_HELD_BY_ROUTE = "points {lever} are held by route {route}, for its {purpose}"
    POINTS_HELD = "points {lever} are held by the signaller"
    POINTS_IN_CLOSURE = "points {lever} lie in closure {closure}, which is in force"
    POINTS_AHEAD_OF_OVERRUN = "points {lever} lie ahead of a train that has passed a signal at stop"
    POINTS_JUST_THROWN = "points {lever} were thrown the other way in the same cycle"
    POINTS_MOVING = "points {lever} are moving"
    MUST_MOVE_OCCUPIED = "points {lever} must move, but section {section} is occupied"
    MUST_MOVE_RESERVED = "points {lever} must move, but section {section} is reserved by route {route}"
    MUST_MOVE_IN_DOUBT = "points {lever} must move, but section {section} is reserved by route {route}" + _IN_DOUBT
    JUST_HELD = "a hold was given in the same cycle"

    # Single lines and links.
    LINK_LOST = "link {link} is lost"
    LINE_NOT_SET = "single line {line} is not set {direction}"
    LINE_INBOUND = "single line {line} is set inbound"
    LINE_OCCUPIED = "single line {line} is occupied"
    SECTION_OCCUPIED = "section {section} is occupied"
    VANISHED_ON_LINE = "a train has vanished on the line, and may still be there"
    BLOCK_LINE_IN_USE = "the single line is in use the other way, past block signal {signal}"
    BLOCK_LINE_RESERVED = "the single line beyond block signal {signal} is reserved the other way, in {section}"
    BLOCK_LINE_OCCUPIED = "the single line beyond block signal {signal} is occupied, in {section}"
    TRAIN_INCOMING = "a train is coming in from outside, toward {section}"

    # Closures.
    LINE_CLOSED = "the line is closed by {closure}"
    STARTS_IN_CLOSURE = "its train would move in closure {closure}, which is in force"
    TRAIN_APPROACHING = "a train may be approaching {signal}; hold that first"
    TRAIN_PAST_SIGNAL = "a train has passed {signal}"
    TRAIN_FROM_LINK = "a train may be coming from link {link}"
    TRAIN_IN_SECTION = "a train is in {section}"
    TRAIN_VANISHED_NEAR = "a train has vanished from {section}, and may still be near"
    TRAIN_STILL_MOVING = "a train may still be moving in {section}"
    TRAIN_SIGNALLED_OUT = "signal {signal} is clear for a train that may be in it; hold that first"
    TRAIN_DRAWING_UP = "a train may be drawing up to {signal}, for route {route}"

    # Emergency release of a crossing or a section.
    NO_TRAIN_LOST = "it has lost no train"

    # Descriptions, stored routes and the timetable.
    NO_VOTE = "no two channels are seen to agree"
    NO_SUCH_DESCRIPTION = "no train is described as {train}"
    NO_TIMETABLE = "no timetable is being worked"
    NOT_IN_TIMETABLE = "the timetable has no train {train}"
    NO_OPERATING = "no monitor on this host keeps this station's descriptions and stored routes; start `kubun monitor`"
    OPERATING_UNANSWERED = "the monitor that keeps the stored routes did not answer, so it may or may not have acted"

    # To the crew of an emulated train.
    NO_SUCH_TRAIN = "train {train} is not on the line"
    DOORS_AUTOMATIC = "train {train} works its own doors, except in manual"
    DOORS_AWAY_FROM_MARK = "the doors of {train} open only at rest at a mark"

    TRAIN_HAS_ATO = "train {train} drives itself; use `drive`"
    TRAIN_HAS_OVERRUN = "train {train} has passed a signal at stop, and stays where it is until it is removed"

    # Trains and devices that are worked by hand.
    REAL_DEVICE = "{device} is a real device, which cannot be told to fail or to show a train"
    NO_TRAINS = "no process runs this station's trains on this host; start `kubun trains`"
    TRAINS_NOT_YET = "the station is still starting"
    TRAINS_UNANSWERED = "the process that runs the trains did not answer, so it may or may not have acted"
    TRAIN_IS_THERE = "there is a train {train} already"
    TOO_MANY_TRAINS = "{most} trains are waiting to come in already"
    NOT_BY_HAND = "that is no step for a train, a device or a unit; give it as its own command"
    NOT_STARTED_HERE = "{unit} was not started by `kubun up`, so it cannot be switched from here"

    # From the monitor.
    NO_SUCH_ALARM = "there is no such alarm to acknowledge"
    NOT_A_TESTBED = "this station is not a testbed"
    NO_AUDIT_LOG = "the audit log cannot be written ({error})"
    UNFINISHED = "it was taken, but its result is not known yet"
    UNIT_UNHEARD = "{unit} is not heard"
    MODE_UNCONFIRMED = "{unit} did not confirm the mode"
    RESET_UNDER_WAY = "another reset is under way"
    RESET_UNHEARD = "{unit} is not heard, so it cannot be told to reset"
    RESET_UNCONFIRMED = "{unit} has gone silent, and has not been seen to restart"
    QUORUM = _QUORUM + "{why}. Force it to go ahead"
    QUORUM_BY_CHANNEL = _QUORUM + "{unit} finds that its peers need it"
