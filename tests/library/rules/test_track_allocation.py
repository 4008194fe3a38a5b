from nytka.rules.track_allocation import colour_tracks


def test_a_ring_of_five_stays_needs_three_tracks():
    ring = [{(stay - 1) % 5, (stay + 1) % 5} for stay in range(5)]
    assert colour_tracks(["12"] * 5, ring) == [None] * 5
    tracks = colour_tracks(["12", "12", "123", "12", "12"], ring)
    assert [stay for stay in range(5) if tracks[stay] == tracks[stay - 1]] == []
