from noisemon.science.diagnosis.causes import Cause


def test_what_nature_does_is_no_fault_of_a_station():
    harmless = {cause.value for cause in Cause if not cause.is_fault}
    assert harmless == {"healthy", "sources", "local_noise", "medium"}


def test_every_fault_keeps_its_station_out_unless_it_can_be_corrected():
    let_in = {cause for cause in Cause if cause.is_fault and not cause.keeps_out}
    assert let_in == {Cause.CLOCK, Cause.POLARITY, Cause.GAIN}
    assert all(cause.is_fault for cause in Cause if cause.keeps_out)
