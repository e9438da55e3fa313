"""Bring the shear model up to date with the maps, for as long as the caller can wait."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import takewhile
from math import inf

import numpy as np

from noisemon.analyses.maps.tables import MAPS, versions_at
from noisemon.analyses.shear import nodes
from noisemon.analyses.shear.nodes import NodeResult, NodeTask, Place
from noisemon.analyses.shear.tables import (
    SHEAR_NODES,
    SHEAR_STATE,
    forget_nodes,
    load_node,
    save_node,
)
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.schedule.workers import Workers, open_workers
from noisemon.science.arrays import Array
from noisemon.store.project import BusyError, Project
from noisemon.store.records import unpack

log = logging.getLogger(__name__)

LONGEST_SHIFT_S = 6 * 3600
"""A daemon's run ends after this, so that one which lasts longer is known to hang."""
_PATIENT_ROUNDS = 5
_NODES_WORTH_A_POOL = 500
_LOOK_AT_MAPS_S = 30
_HOW_TO_FINISH = "the daemons go on with the rest, and so does `noisemon refresh shear`"


def linearise(project: Project, _: int) -> None:
    _require(project)
    _linearise(project, _timer(project, project.settings.shear.linearised_budget_s))


def sample(project: Project, _: int) -> None:
    """With time to spare, it also follows the maps as they change."""
    _require(project)
    has_time = _timer(project, project.settings.shear.sampler_budget_s)
    while True:
        maps = _map_inputs(project)
        if project.patient or not SHEAR_NODES.exists(project.results.db):
            _linearise(project, has_time)
        _sample(project, has_time, maps)
        if not (project.patient and has_time() and maps != _map_inputs(project)):
            break
    methods = [row["method"] for row in SHEAR_NODES.get(project.results.db, "reason is null")]
    if not methods:
        raise NotEnoughDataError("no node has a profile; `noisemon show shear_nodes` says why")
    if "linearised" in methods:
        done = methods.count("sampled")
        raise NotEnoughDataError(f"{done} of {len(methods)} nodes are sampled; {_HOW_TO_FINISH}")


def _require(project: Project) -> None:
    if not project.settings.shear.enabled:
        raise NotEnoughDataError("shear.enabled is false")
    if not MAPS.exists(project.results.db):
        raise NotEnoughDataError("there are no maps yet")
    if not nodes.has_disba(project.state / "numba"):
        raise NotEnoughDataError(nodes.NEEDS_DISBA)


def _timer(project: Project, budget_s: float) -> Callable[[], bool]:
    """Whether there is time left. The budget starts at the first call, after slow imports."""
    if project.patient:
        budget_s = LONGEST_SHIFT_S if project.live else inf
    began: list[float] = []

    def has_time() -> bool:
        began[:] = began or [time.monotonic()]
        return time.monotonic() - began[0] < budget_s

    return has_time


def _workers(project: Project, count: int) -> AbstractContextManager[Workers]:
    """Local processes take seconds to start, which a short run would not repay."""
    worthwhile = project.patient or count > _NODES_WORTH_A_POOL
    return open_workers(min(project.workers, count) if worthwhile else 1, project.scheduler)


def _map_inputs(project: Project) -> list[str]:
    return [row["inputs"] for row in versions_at(project.results.db).values()]


def _current_maps(project: Project) -> dict[MapKey, Array]:
    cells: dict[MapKey, list[tuple[float, ...]]] = {}
    sql = "select wave, kind, period_s, lat, lon, velocity_km_s, sigma_km_s from maps"
    for row in project.results.db.tuples(sql):
        cells.setdefault(MapKey(*row[:3]), []).append(row[3:])
    return {key: np.array(rows).T for key, rows in cells.items()}


def _settings_text(task: NodeTask) -> str:
    ignored = {"enabled", "min_change", "min_periods", "linearised_budget_s", "sampler_budget_s"}
    return f"{task.settings.model_dump_json(exclude=ignored)} {task.step_km}"


def _scattered(place: Place) -> float:
    """An order in which an unfinished model covers the whole network thinly."""
    return float(1e4 * np.sin(1e3 * place[0] + 1618 * place[1]) % 1)


def _stale_nodes(project: Project) -> list[NodeTask]:
    """New nodes come first. Those that the maps no longer resolve are forgotten."""
    db, settings = project.results.db, project.settings.shear
    sql = "select lat, lon, settings, curves from shear_state"
    known = {row[:2]: row[2:] for row in (db.tuples(sql) if SHEAR_STATE.exists(db) else ())}
    curves: dict[Place, Array] = {}
    try:
        curves = nodes.local_curves(_current_maps(project), settings)
    finally:
        forget_nodes(db, known.keys() - curves.keys())
    step_km = nodes.common_step_km(curves)
    db.remember("shear_step_km", step_km)
    order = sorted(curves, key=lambda place: (place in known, _scattered(place)))
    return [
        task
        for task in (NodeTask(place, curves[place], settings, step_km) for place in order)
        if task.place not in known
        or known[task.place][0] != _settings_text(task)
        or nodes.has_changed(unpack(known[task.place][1])["curves"], task.curves, settings)
    ]


def _linearise(project: Project, has_time: Callable[[], bool]) -> None:
    """Both jobs come here, and take turns so as not to do the same nodes twice."""
    while True:
        try:
            with project.lock("shear-linearised"):
                return _linearise_stale(project, has_time)
        except BusyError as error:
            if not (project.patient and has_time()):
                raise NotEnoughDataError(str(error)) from None
            time.sleep(1)


def _linearise_stale(project: Project, has_time: Callable[[], bool]) -> None:
    """The first node is done here and off the clock, since it may have to compile disba."""
    db, tasks, done = project.results.db, _stale_nodes(project), 1
    if not tasks:
        return
    save_node(db, nodes.linearise_node(tasks[0]), _settings_text(tasks[0]))
    with _workers(project, len(tasks)) as workers:
        for result in workers.map(nodes.linearise_node, takewhile(lambda _: has_time(), tasks[1:])):
            save_node(db, result, _settings_text(result.task))
            done += 1
    if done < len(tasks):
        raise NotEnoughDataError(f"{done} of {len(tasks)} changed nodes are done; {_HOW_TO_FINISH}")


def _unsampled(project: Project) -> deque[Place]:
    """Those whose chains have begun come first."""
    sql = (
        "select lat, lon, chains is null from shear_state join shear_nodes using (lat, lon)"
        " where method = 'linearised'"
    )
    rows = sorted(project.results.db.tuples(sql), key=lambda row: (row[2], _scattered(row[:2])))
    return deque(row[:2] for row in rows)


def _resumed(project: Project, place: Place) -> NodeTask | None:
    """None if the node has gone, has been sampled meanwhile, or was made with other settings."""
    from noisemon.science.shear.sampler import Chains

    db = project.results.db
    state = load_node(db, place)
    if not (state and state["profile"]) or state["profile"]["steps"]:
        return None
    task = NodeTask(place, state["curves"], project.settings.shear, db.recall("shear_step_km"))
    chains = Chains(**state["chains"]) if state["chains"] else None
    task = replace(task, chains=chains, rounds=_PATIENT_ROUNDS if project.patient else 1)
    return task if state["settings"] == _settings_text(task) else None


def _sample(project: Project, has_time: Callable[[], bool], maps: list[str]) -> None:
    """Until all are done, the time is up, or the maps are no longer those given."""
    if not (waiting := _unsampled(project)):
        return
    total, done, looked, same = len(waiting), 0, time.monotonic(), True

    def tasks() -> Iterator[NodeTask]:
        while waiting and same and has_time():
            if task := _resumed(project, waiting.popleft()):
                yield task

    with _workers(project, total if project.patient else 1) as workers:
        while waiting and same and has_time():
            for result in workers.map(nodes.sample_node, tasks()):
                _keep(project, result)
                if result.chains:
                    waiting.appendleft(result.task.place)
                done += not result.chains
                if time.monotonic() - looked > _LOOK_AT_MAPS_S:
                    looked, same = time.monotonic(), maps == _map_inputs(project)
                    level = logging.DEBUG if project.live else logging.INFO
                    log.log(level, "sampled %d of %d nodes", done, total)


def _keep(project: Project, result: NodeResult) -> None:
    """Unless another process has given the node new curves, or has finished it."""
    with project.results.db.writing():
        now = _resumed(project, result.task.place)
        if now and np.array_equal(now.curves, result.task.curves):
            save_node(project.results.db, result, _settings_text(result.task))
