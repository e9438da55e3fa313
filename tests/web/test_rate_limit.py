from noisemon.web.rate_limit import RateLimit

ELSEWHERE, TOKEN = "web.host=192.0.2.1", "web.token=correct-horse"


def test_the_rate_limit_bursts_refills_and_keeps_clients_apart():
    now = 0.0
    limit = RateLimit(2, lambda: now)
    assert [limit.wait_s("a") for _ in range(21)] == [0] * 20 + [0.5]
    assert limit.wait_s("b") == 0
    now = 1.0
    assert [limit.wait_s("a") for _ in range(3)] == [0, 0, 0.5]
