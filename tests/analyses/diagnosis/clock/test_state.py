from noisemon.analyses.diagnosis.clock.state import EPISODES, STATIC_OFFSETS


def test_stored_episodes_load_with_their_jumps_and_are_stored_alike():
    stored = (
        '{"XX.A": {"since_ns": 1709251200000000001, "error_s": 2.0, "first_s": null,'
        ' "sigma_s": 0.1, "stack_s": 10800, "pairs": 3, "ambiguous": false, "confirmed": true,'
        ' "against": 0, "jumps": [[1709251200000000001, 12.5]]}}'
    )
    episodes = EPISODES.from_json(stored)
    (jump,) = episodes["XX.A"].jumps
    assert (jump.time_ns, jump.snr) == (1709251200000000001, 12.5)
    assert EPISODES.to_json(episodes) == stored


def test_a_static_offset_is_stored_as_its_error_and_then_its_sigma():
    offsets = STATIC_OFFSETS.from_json('{"XX.A": [3.0, 0.2]}')
    assert (offsets["XX.A"].error_s, offsets["XX.A"].sigma_s) == (3.0, 0.2)
    assert STATIC_OFFSETS.to_json(offsets) == '{"XX.A": [3.0, 0.2]}'
