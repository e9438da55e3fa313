from tests.web.serving import client


def test_a_stale_address_falls_back_or_says_why(folder):
    web = client(folder)
    menus = web.get("/parts/pair/menus?station=xx.s03&partner=XX.S03").json()
    chosen = {menu["name"]: menu["value"] for menu in menus}
    assert chosen["station"] == "XX.S03" != chosen["partner"]
    assert web.get("/parts/alert/0?id=99").json() == {"problem": "there is no alert '99'"}
    assert "ISO 8601" in web.get("/parts/station/4?start=soon").json()["problem"]
    assert web.get("/nowhere").status_code == web.get("/static/app.py").status_code == 404
