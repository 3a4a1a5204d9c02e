"""The solves of one run, one after another."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from mpi4py import MPI

from fem_thermal.geometry.corners import cells_near
from fem_thermal.geometry.mesh import Mesh, Mesher
from fem_thermal.physics.model import Model
from fem_thermal.results.estimates import Assessment
from fem_thermal.results.frame import Sink
from fem_thermal.results.measures import Gauge
from fem_thermal.results.recorder import Recorder
from fem_thermal.results.summary import summarise
from fem_thermal.results.trace import Trace
from fem_thermal.solvers.analyses import ANALYSES, Task
from fem_thermal.solvers.checkpoints import Checkpoints
from fem_thermal.solvers.control import Control
from fem_thermal.solvers.setting import Setting

type Progress = Callable[[str, float], None]

_SPLIT_FROM = 30_000  # unknowns


class Solves:
    """Makes the solves of one run, holding one model at a time."""

    def __init__(
        self, setting: Setting, sink: Sink, comm: MPI.Intracomm, progress: Progress, resume: bool
    ) -> None:
        self.setting, self._sink, self._comm, self._progress = setting, sink, comm, progress
        self._checkpoints = Checkpoints(sink.checkpoint_folder, comm, resume)
        self._model: Model | None = None
        self._earlier: Trace | None = None
        self.use(setting.mesher)
        self._meshes = {setting.degree: setting.mesh}

    def use(self, mesher: Mesher) -> None:
        self.mesher, self._meshes, self._earlier = mesher, {}, None

    def mesh(self, degree: int) -> Mesh:
        if degree not in self._meshes:
            self._meshes[degree] = self.mesher.mesh(degree)
        return self._meshes[degree]

    def release(self) -> None:
        if self._model and self._model.domain.comm.size == 1:  # after an error, other ranks may not join in
            self._model.close()
        self._model = None

    def run(self, label: str, degree: int, control: Control, is_reported: bool = False) -> Trace:
        def compute() -> Trace:
            setting, mesh = self.setting, self.mesh(degree)
            self._progress(label, 0.0)
            model = self._model_on(mesh)
            gauge, near_corners = Gauge(setting.case, setting.datum), cells_near(mesh, setting.corners)
            sink = self._sink if is_reported else None
            new_recorder = partial(
                self._recorder_type(), model, gauge, near_corners, setting.schedule.output_times, sink
            )
            task = Task(
                setting,
                model,
                control,
                new_recorder,
                self._checkpoints,
                partial(self._progress, label),
                self._earlier,
            )
            return ANALYSES[setting.case.analysis.kind](task)

        self._earlier = self._checkpoints.solved(compute, is_reported)
        return self._earlier

    def _model_on(self, mesh: Mesh) -> Model:
        if self._model is None or self._model.mesh is not mesh:
            if self._model:
                self._model.close()
            self._model = None
            self._model = self._new_model(mesh)
            self._model.writes_fields = self._model.domain.comm.size > 1 or self._comm.rank == 0
        return self._model

    def _new_model(self, mesh: Mesh) -> Model:
        setting = self.setting
        if setting.ablates:
            from fem_thermal.physics.ablation.model import AblatingModel

            return AblatingModel(setting.case, self.mesher, mesh, setting.datum, setting.skins)
        # Ranks that share a small mesh do little but wait for one another, so each solves all of it.
        is_split = mesh.unknowns >= int(os.environ.get("FEM_THERMAL_SPLIT_FROM", _SPLIT_FROM))
        return Model(setting.case, mesh, self._comm if is_split else MPI.COMM_SELF, setting.datum)

    def _recorder_type(self) -> type[Recorder]:
        if self.setting.ablates:
            from fem_thermal.results.ablation_recorder import AblationRecorder

            return AblationRecorder
        return Recorder

    def summary(self, trace: Trace, assessment: Assessment | None) -> dict[str, Any]:
        case = self.setting.case
        summary = summarise(
            case, self.mesh(trace.degree), self.setting.schedule.output_times, trace, assessment
        )
        if trace.ablation:
            from fem_thermal.results.ablation_summary import add_ablation

            add_ablation(summary, case, trace, assessment, self.setting.datum)
        return summary
