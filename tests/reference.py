"""Write docs/reference.md from the code: python -m tests.reference"""

import typer.main

from noisemon.analyses.registry import all_jobs, public_tables
from noisemon.cli import build_app
from noisemon.settings import Settings
from noisemon.settings.file import sections, toml_value
from noisemon.times import describe_duration
from tests.support import ROOT

PATH = ROOT / "docs" / "reference.md"
_HEAD = """# Reference

Every command, setting, table and job. With the [HTTP routes](api.md), the [metrics](monitoring.md)
and the [Python names](python.md), this is the public surface: later releases add to it, and do not
break it. `python -m tests.reference` writes this page from the code.

Results go to standard output, and logs and progress to standard error. The exit status is 0 when
done, 1 on failure, and 2 on bad input. Times are ISO 8601 in UTC, a station is `NET.STA`, and an
unknown value is null. `-c DIR` names the project, and is the current folder by default.
"""


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(str(cell).split()).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def _commands(group, prefix=""):
    for name, command in sorted(group.commands.items()):
        if getattr(command, "commands", None):
            yield from _commands(command, f"{prefix}{name} ")
            continue
        flags = [
            flag
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
            if flag[:2] == "--"
        ]
        arguments = [p.metavar or p.name.upper() for p in command.params if p.opts[0][0] != "-"]
        yield (
            f"`{' '.join([prefix + name, *arguments])}`",
            (command.help or "").split("\n\n")[0],
            " ".join(f"`{f}`" for f in flags),
        )


def _settings():
    for title, section in sections(Settings()):
        values = section.model_dump(exclude_none=True)
        rows = [
            (
                f"`{name}`",
                f"`{toml_value(values[name])}`" if name in values else "",
                field.description,
            )
            for name, field in type(section).model_fields.items()
        ]
        yield f"### [{title}]\n\n" + _table(["Setting", "Default", "Meaning"], rows)


def render():
    tables = [(f"`{t.name}`", t.summary, ", ".join(t.shown)) for t in public_tables().values()]
    jobs = [
        (f"`{j.name}`", j.pace.value, describe_duration(j.every_s), j.summary) for j in all_jobs()
    ]
    return "\n".join(
        [
            _HEAD,
            "## Commands\n\n`noisemon COMMAND --help` describes each option.\n",
            _table(["Command", "Does", "Options"], _commands(typer.main.get_command(build_app()))),
            "## Settings\n\n`init` chooses the profile, pairs and retention, and takes\n"
            "`--set section.key=VALUE` for any setting. There may be several profiles.\n",
            *_settings(),
            "## Tables\n\n`noisemon show TABLE` and `/api/v1/TABLE` give these.\n",
            _table(["Table", "Holds", "Columns"], tables),
            "## Jobs\n\n[Architecture](architecture.md#jobs) explains the paces.\n",
            _table(["Job", "Pace", "Every", "Does"], jobs),
        ]
    )


if __name__ == "__main__":
    PATH.write_text(render())
