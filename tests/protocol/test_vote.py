from itertools import permutations, product

from fc.occupancy import HeldOccupancy
from lc.channel.engine import merge
from protocol.devices import Device, Wiring
from protocol.payloads import Offer
from protocol.vote import Vote, Word


def test_every_order_of_every_three_words_is_voted_by_rule_3():
    words = list(product((1, 2, 3), (7, 8), (b"R", b"G"), (50, 600)))
    for heard in permutations(words, 3):
        vote = Vote(500)
        for count, (channel, cycle, body, fresh_until) in enumerate(heard, 1):
            if vote.hear(channel, cycle, Word(body, fresh_until), 100):
                backers = {each[0] for each in heard[:count] if each[1:] == (vote.cycle, vote.body, 600)}
                assert len(backers) >= 2
        assert (vote.valid_until > 100) == bool(vote.cycle)
        if heard[0][0] != heard[1][0] and heard[0][1:] == heard[1][1:] and heard[0][3] == 600:
            assert vote.cycle >= heard[0][1]


def voted(vote, cycle, body, now, fresh_ms=500):
    return [vote.hear(channel, cycle, Word(body, now + fresh_ms), now) for channel in (1, 2)][1]


def test_an_older_cycle_is_never_acted_on_after_a_newer():
    vote = Vote(500)
    assert voted(vote, 9, b"R", 0)
    assert not voted(vote, 8, b"G", 10)
    assert vote.body == b"R"


def test_only_a_vote_feeds_the_watchdog():
    vote = Vote(500)
    voted(vote, 1, b"G", 0)
    for cycle in range(2, 9):
        vote.hear(1, cycle, Word(b"G", 100 * cycle + 500), 100 * cycle)
    assert vote.valid_until == 500


def test_a_slow_channel_that_carries_the_vote_does_not_shorten_it():
    vote = Vote(500)
    for channel, fresh_until in ((1, 10), (2, 500), (3, 501)):
        vote.hear(channel, 1, Word(b"G", fresh_until), 0)
    assert vote.valid_until == 500
    voted(vote, 2, b"G", 100, fresh_ms=5)
    assert vote.valid_until == 500


def test_the_outvoted_channel_is_named_whenever_it_speaks():
    for order in permutations(((1, b"G"), (2, b"R"), (3, b"R"))):
        vote = Vote(500)
        for channel, body in order:
            vote.hear(channel, 1, Word(body, 500), 0)
        assert (vote.body, list(vote.dissented_at)) == (b"R", [1])


def test_an_input_or_an_order_needs_two_channels():
    offers = [Offer(b"\x03", ((1, 1), (2, 2))), Offer(b"\x06", ((2, 2),)), Offer(b"\x0c", ((3, 3), (3, 3)))]
    assert merge(offers) == Offer(b"\x06", ((2, 2),))
    assert merge(offers[1:]) == Offer(b"\x04", ())


CLEAR, OCCUPIED, UNKNOWN, SEEN = b"\x03", b"\x02", b"\x00", b"\x01"


def test_an_occupancy_is_held_until_both_voters_have_worked_on_a_report_of_it():
    held = HeldOccupancy(Wiring(16, "FC1", (Device("section", "1T"),)), 10)
    assert held.apply(CLEAR, 10) == UNKNOWN, "what passed while the controller was off is not known"
    held.seen(SEEN, (10, 10), 11)
    assert held.apply(CLEAR, 11) == CLEAR
    held.apply(OCCUPIED, 12)
    for commands, answered in ((b"\x00", (12, 12)), (SEEN, (11, 12)), (SEEN, (12, 99))):
        held.seen(commands, answered, 14)
        assert held.apply(CLEAR, 14) == OCCUPIED
    held.seen(SEEN, (12, 13), 14)
    assert held.apply(CLEAR, 14) == CLEAR


def test_an_occupancy_just_after_start_up_is_not_lost_in_the_unknown():
    held = HeldOccupancy(Wiring(16, "FC1", (Device("section", "1T"),)), 10)
    assert held.apply(OCCUPIED, 10) == held.apply(CLEAR, 11) == UNKNOWN
    held.seen(SEEN, (11, 11), 12)
    assert held.apply(CLEAR, 12) == OCCUPIED
