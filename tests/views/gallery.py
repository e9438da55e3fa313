"""Figures that use every kind of layer, axis and shape."""

import numpy as np

from noisemon.times import HOUR, parse_time
from noisemon.views import figure as f

HOSTILE = '<a href="https://example.org/">x</a> <img src=x onerror=alert(1)> %{x} $\\frac$'
START_NS = parse_time("2024-03-01")


def gallery():
    times, k = START_NS + HOUR * np.arange(48), np.arange(48)
    wave = np.where(k // 4 == 5, np.nan, np.sin(k / 5))
    periods, lag = np.geomspace(2, 60, 20), np.linspace(-50, 50, 401)
    lon, lat = np.linspace(8, 12, 21), np.linspace(59, 61, 15)
    field = np.sin(lon - 8) * np.cos(2 * lat[:, None])
    field[:3, :4] = np.nan
    speed, turn = f.Scale("Speed", "km/s", "velocity", centre=0), np.linspace(0, 2 * np.pi)
    series = [
        f.Band(times, wave - 0.2, wave + 0.2, label="Band"),
        f.Line(times, wave, label=HOSTILE),
        f.Points(times[:3], [0, None, 1], y_error=0.1, hollow=True, text=[HOSTILE] * 3, named=True),
        f.Bars(times[30:40], np.full(10, 0.3), 0.8 * HOUR),
        f.Rule("y", 0.5, label="Rule"),
        f.Shade("x", times[10], times[15], colour="red"),
    ]
    chart = [
        f.Image(lon, lat, field, speed),
        f.Contours(lon, lat, field, [0.2, 0.5], colour="black"),
        f.Line(10 + np.cos(turn), 60 + 0.5 * np.sin(turn), filled=True),
        f.Points([9, 11], [60, 60], symbol="star", size=14),
    ]
    spectra = f.Image(times, periods, np.log(periods)[:, None] + wave, f.Scale("Power", "dB"))
    section = f.Wiggles(lag, np.sinc((lag - np.arange(5)[:, None] * 8) / 3), np.arange(5), 0.9)
    rose = [f.Bars([0, 90, 180], [1, 3, 2], 30), f.Line([0, 45, 90], [3, 3, 3], label="Line")]
    curve = [
        f.Points(periods, np.sqrt(periods), values=periods, scale=f.Scale("SNR"), x_error=0.2),
        f.Band([1, 4, 8], [3, 4, 5], [4, 6, 9], upright=True),
        f.Rule("x", 10),
    ]
    return [
        f.Figure("Series", f.TIME, f.Axis(HOSTILE, "s"), series, note=HOSTILE),
        f.Figure("Map", f.LONGITUDE, f.LATITUDE, chart, shape="map"),
        f.Figure("Spectrogram", f.TIME, f.PERIOD, [spectra]),
        f.Figure("Section", f.LAG, f.Axis("", ticks=dict(enumerate("ABCDE"))), [section]),
        f.Figure("Rose", f.Axis("Azimuth", "°"), f.Axis("Strength"), rose, shape="polar"),
        f.Figure("Curve", f.PERIOD, f.Axis("Depth", "km", reverse=True, limits=(0, 9)), curve),
    ]
