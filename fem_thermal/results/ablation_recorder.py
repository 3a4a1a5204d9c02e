"""A recorder that also follows a receding surface."""

from functools import cached_property

from fem_thermal.physics.ablation.model import AblatingModel
from fem_thermal.physics.snapshot import Moment, Stride
from fem_thermal.results.ablation import AblationWatch
from fem_thermal.results.recorder import Recorder


class AblationRecorder(Recorder):
    model: AblatingModel

    @cached_property
    def _watch(self) -> AblationWatch:
        """It lives in the record, which a resumed run brings with it."""
        self.record.ablation = self.record.ablation or AblationWatch(self.model)
        return self.record.ablation

    def add(self, stride: Stride) -> None:
        self._watch.add(self.model, stride)
        super().add(stride)

    def _note_output(self, moment: Moment) -> None:
        self._watch.output(self.model, moment)

    def _further_columns(self, moment: Moment) -> dict[str, float]:
        removed = self.model.stack.whole() - self.model.heat.left(moment.state)
        return {"depth": max(float(removed.sum(axis=0).max()), 0.0)}
