import typer

from noisemon.cli.common import HERE, Folder, open_project
from noisemon.times import describe_duration, iso


def status(folder: Folder = HERE) -> None:
    """Show the daemons, how far the data have come, and the alerts that are firing."""
    from collections import Counter

    from noisemon.alerts.lifecycle import open_alerts
    from noisemon.analyses.overview.stations import STATIONS
    from noisemon.store.heartbeat import DAEMONS, read_heartbeat
    from noisemon.store.query import select
    from noisemon.store.streams import SERVERS

    project, lines = open_project(folder), []
    running = set()
    for daemon in DAEMONS:
        beat = read_heartbeat(project.state, daemon)
        if beat and beat.running:
            running.add(daemon)
            about = (
                beat.error or beat.address or f"active {describe_duration(round(beat.age_s))} ago"
            )
            lines.append(
                (daemon, f"{'failing' if beat.error else 'running'} (process {beat.pid}), {about}")
            )
        else:
            lines.append((daemon, "not running"))
    for server in SERVERS.get(project.streams.db) if "ingest" in running else ():
        state = "connected" if server["connected"] else f"not connected: {server['error']}"
        lines.append(("server", f"{server['server']} {state}"))
    if clock := project.streams.clock:
        lines.append(("data time", iso(clock.newest_ns)))
    for name in project.settings.profiles:
        stacks = project.stacks(name)
        through = (
            f"correlated to {iso(stacks.through_ns)}"
            if stacks.through_ns
            else "no correlations yet"
        )
        pairs = stacks.db.value("select count(*) from links where active")
        lines.append(
            (f"profile {name}", f"{pairs} pairs, {through}, {stacks.backlog} slots open or waiting")
        )
    db = project.results.db
    analysed_ns = project.results.through_ns
    lines.append(("analysed to", iso(analysed_ns) if analysed_ns else "nothing yet"))
    if db["jobs"].exists():
        failed = db.tuples("select job, reason from jobs where outcome = 'failed'")
        lines += [("failed job", f"{job}: {reason}") for job, reason in failed]
    states = Counter(row["state"] for row in select(project, STATIONS))
    lines.append(
        ("stations", ", ".join(f"{count} {state}" for state, count in states.most_common()))
    )
    firing = [alert for alert in open_alerts(project) if alert["raised"]]
    lines += [(alert["kind"], alert["message"]) for alert in firing] or [("alerts", "none firing")]
    width = max(len(label) for label, _ in lines)
    print("\n".join(f"{label:{width}}  {text}" for label, text in lines))


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Results")(status)
