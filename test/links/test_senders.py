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
