"""One solve of a model, for each kind of analysis."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.errors import SolveError
from fem_thermal.geometry.reference import field_basis
from fem_thermal.physics.clock import TIME_ZERO
from fem_thermal.physics.model import Model
from fem_thermal.physics.snapshot import Moment, Stride
from fem_thermal.results.recorder import Recorder
from fem_thermal.results.trace import Trace
from fem_thermal.solvers.checkpoints import Checkpoints
from fem_thermal.solvers.control import Control, Position
from fem_thermal.solvers.march import March
from fem_thermal.solvers.periodic import Shooting, mean_loads
from fem_thermal.solvers.setting import Setting
from fem_thermal.solvers.steady import steady_state, uniform
from fem_thermal.solvers.steps import StepPlan, even_steps

_MOST_CYCLES = 60


@dataclass(frozen=True)
class Task:
    setting: Setting
    model: Model
    control: Control
    new_recorder: Callable[[], Recorder]
    checkpoints: Checkpoints
    progress: Callable[[float], None]
    earlier: Trace | None  # on the same cells: a steady or periodic solve starts from it


def _earlier_state(task: Task) -> Floats | None:
    heat, domain, earlier = task.model.heat, task.model.domain, task.earlier
    if heat is None or earlier is None or earlier.settled is None:
        return None
    to_nodes = field_basis(domain.mesh.cell_type, earlier.degree).values(domain.reference.field.nodes)
    return heat.state_from(earlier.settled[domain.cells] @ to_nodes.T)


def _guesses(task: Task) -> list[Floats]:
    heat, setting = task.model.heat, task.setting
    assert heat is not None
    given = setting.case.analysis.initial_temperature
    guesses = [heat.state_from(task.model.interpolate(given, 0.0))] if given else []
    middle = (setting.datum + setting.hottest_named) / 2
    return guesses + [uniform(heat, T) for T in dict.fromkeys((middle, setting.hottest_named, 3 * middle))]


def solve_steady(task: Task) -> Trace:
    heat, recorder = task.model.heat, task.new_recorder()
    assert heat is not None
    earlier = _earlier_state(task)
    state, balance = steady_state(heat, TIME_ZERO, ([] if earlier is None else [earlier]) + _guesses(task))
    moment, flows = Moment(TIME_ZERO, state), heat.boundary.flows(balance, 0.0)
    heat.close()  # the stress needs the room
    recorder.begin(moment, flows, None, outputs=1)
    trace = recorder.finish(moment, flows, None)
    trace.settled = heat.domain.gather(heat.nodal(state))
    return trace


def solve_prescribed(task: Task) -> Trace:
    schedule, recorder, nothing = task.setting.schedule, task.new_recorder(), np.zeros(0)
    moment = Moment(schedule.intervals[0].start if schedule.intervals else TIME_ZERO, nothing, nothing)
    recorder.begin(moment, None, None, schedule.outputs_at_start)
    # With no equation to control them, the steps are even, and shorten with the accuracy asked of them.
    longest = task.control.longest_share(task.setting.case.analysis.tolerance) * schedule.end / 4
    plan = task.control.plan or even_steps(schedule, longest, least=2)
    for interval, steps in zip(schedule.intervals, plan.intervals, strict=True):
        before = Moment(interval.start, nothing, nothing)
        for k, share in enumerate(steps.shares.tolist()):
            is_last = share == 1
            time = interval.end if is_last else interval.start.time + share * interval.length
            moment = Moment(interval.start.at(time), nothing, nothing)
            follows_jump, ends_at_jump = interval.follows_jump and k == 0, interval.ends_at_jump and is_last
            outputs = interval.outputs * is_last
            recorder.add(
                Stride(before, moment, follows_jump, False, ends_at_jump, outputs, nothing, nothing, nothing)
            )
            before = moment
        task.progress(interval.end / schedule.end)
    trace = recorder.finish(moment, None, None)
    trace.plan, trace.steps = plan, sum(len(steps.shares) for steps in plan.intervals)
    return trace


def solve_transient(task: Task) -> Trace:
    model, schedule, recorder = task.model, task.setting.schedule, task.new_recorder()
    heat, initial = model.heat, task.setting.case.analysis.initial_temperature
    assert heat is not None and initial is not None
    march = March(heat, schedule, task.control)
    if saved := task.checkpoints.take_unfinished():
        at, record = saved
        recorder.resume(record)
    else:
        state = heat.state_from(model.interpolate(initial, 0.0))
        at = march.start(state, heat.initial_storage(initial))
        _begin(recorder, at, task)
    for stride in march.strides(at):
        recorder.add(stride)
        task.progress(stride.after.instant.time / schedule.end)
        task.checkpoints.offer((at, recorder.record))
    return _finish(recorder, at)


def _begin(recorder: Recorder, at: Position, task: Task) -> None:
    level = at.level
    recorder.begin(
        Moment(level.instant, level.state), level.flows, level.storage, task.setting.schedule.outputs_at_start
    )


def _finish(recorder: Recorder, at: Position) -> Trace:
    level = at.level
    trace = recorder.finish(Moment(level.instant, level.state), level.flows, level.storage)
    trace.steps, trace.plan = at.count, StepPlan(tuple(at.taken)) if at.taken else None
    return trace


def solve_periodic(task: Task) -> Trace:
    model, schedule, control = task.model, task.setting.schedule, task.control
    heat, domain = model.heat, model.domain
    assert heat is not None
    if (start := _earlier_state(task)) is None:
        start, _ = steady_state(heat, mean_loads(schedule), _guesses(task))
    shooting, drift, allowed, last_flows = Shooting(heat, schedule), np.inf, 0.0, None
    for cycle in range(1, _MOST_CYCLES + 1):
        march = March(heat, schedule, control)
        at, mean = march.start(start), 0.0 * start
        if last_flows is not None:
            at.level = replace(at.level, flows=last_flows)  # the cycle begins as the last one ended
        # Stress and peaks are wanted of the last cycle only.
        recorder = task.new_recorder() if drift < 100 * allowed else None
        if recorder:
            _begin(recorder, at, task)
        for stride in march.strides(at):
            duration = stride.after.instant.time - stride.before.instant.time
            mean += duration / schedule.end * (stride.before.state + stride.after.state) / 2
            if recorder:
                recorder.add(stride)
            task.progress(stride.after.instant.time / schedule.end)
        following, last_flows = shooting.next_start(start, at.level.state, mean), at.level.flows
        drift = domain.largest(following - start)
        allowed = max(0.02 * control.step_accuracy * (at.highest - at.lowest), 1e-12 * at.highest)
        if recorder and drift <= allowed:
            trace = _finish(recorder, at)
            trace.plan, trace.cycles, trace.drift = trace.plan or control.plan, cycle, drift
            trace.settled = domain.gather(heat.nodal(following))
            return trace
        if not control.plan and (drift < 0.05 * at.span or cycle > 3):
            # Near the answer the steps stay as they are, or their changes would pass for drift.
            control = replace(control, plan=StepPlan(tuple(at.taken)))
        elif not control.plan:
            shooting.forget()
        start = following
    raise SolveError(
        f"no repeating cycle was found: after {_MOST_CYCLES} tries its start still moves by {drift:.3g} K. "
        "Check that the loads let heat leave as fast as it comes"
    )


ANALYSES = {
    "steady": solve_steady,
    "prescribed": solve_prescribed,
    "transient": solve_transient,
    "periodic": solve_periodic,
}
