import logging
import os
import re

import pytest

from noisemon.cli.logs import ROLE_VARIABLE, set_up_logging


@pytest.fixture
def warning_text(capsys, monkeypatch):
    monkeypatch.delenv(ROLE_VARIABLE, raising=False)
    monkeypatch.delenv("JOURNAL_STREAM", raising=False)
    set_up_logging(verbose=False)
    set_up_logging(verbose=False)

    def logged():
        logging.getLogger("noisemon.test").warning("one\ntwo")
        return capsys.readouterr().err

    return logged


def test_a_command_logs_each_line_once_with_its_level(warning_text):
    assert warning_text() == "warning: one\nwarning: two\n"


def test_a_daemon_adds_the_time_and_its_role(warning_text, monkeypatch):
    monkeypatch.setenv(ROLE_VARIABLE, "ingest")
    assert re.match(r"\d{4}-\S+Z ingest    warning: one\n", warning_text())


def test_the_journal_gets_a_priority(warning_text, monkeypatch):
    stream = os.fstat(2)
    monkeypatch.setenv("JOURNAL_STREAM", f"{stream.st_dev}:{stream.st_ino}")
    assert warning_text() == "<4>one\n<4>two\n"
