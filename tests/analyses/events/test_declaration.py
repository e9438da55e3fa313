from noisemon.analyses.registry import all_plots


def test_every_plot_is_offered_and_draws(relocated):
    kinds = [plot for name, plot in all_plots().items() if name.startswith(("event-", "location-"))]
    assert len(kinds) == 5
    assert all(figure.layers for plot in kinds for figure in plot.figures(relocated, {}))
