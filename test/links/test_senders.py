from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.senders import SenderFilter


def accepted(senders, *traffic):
    chunks = [
        Chunk(data, n * 10**7, name, True, port=3000) for n, (name, data) in enumerate(traffic)
    ]
    return [chunk.data for chunk in chunks if senders.accepts(chunk)]


def good(data):
    return data.startswith(b"ok")


def test_follows_the_first_valid_sender_and_names_the_others():
    senders = SenderFilter("", good)
    found = accepted(senders, ("x", b"junk"), ("a", b"ok1"), ("b", b"ok2"), ("a", b"damaged"))
    assert (found, senders.followed, senders.others) == ([b"ok1", b"damaged"], "a", {"b": 1})


def test_a_wanted_sender_beats_an_earlier_one():
    assert accepted(SenderFilter("b", good), ("a", b"ok1"), ("b", b"ok2")) == [b"ok2"]


def test_only_a_close_copy_is_a_duplicate():
    senders = SenderFilter("", good)
    traffic = [("a", data) for data in (b"ok1", b"ok2", b"ok1", b"ok3", b"ok1")]
    assert (accepted(senders, *traffic), senders.duplicates) == (
        [b"ok1", b"ok2", b"ok3", b"ok1"],
        1,
    )


def test_the_list_of_others_is_bounded():
    senders = SenderFilter("", good)
    accepted(senders, *((str(n), b"ok") for n in range(1000)))
    assert len(senders.others) == 8


def test_a_unit_that_replaces_another_at_its_address_is_known_by_its_own_serial_number():
    senders = SenderFilter("", good, lambda data: int(data[2:] or 0) or None)

    def hears(seconds, address, data):
        return senders.accepts(Chunk(data, round(seconds * 1e9), address, True, port=3000))

    assert hears(1.0, "a", b"ok") and hears(1.1, "a", b"ok7")
    assert hears(9.0, "a", b"ok") and hears(9.1, "a", b"ok8")
    assert not hears(20.0, "b", b"ok7")
    assert hears(20.1, "c", b"ok8")
