"""A sparse matrix and its factors, on PETSc."""

from collections.abc import Sequence

import numpy as np
from mpi4py import MPI  # noqa: F401  (the DOLFINx wheel needs MPI loaded first)

from dolfinx import cpp, fem, la  # type: ignore[attr-defined]  # isort: skip
from petsc4py import PETSc  # isort: skip

from fem_thermal.arrays import Floats, Ints
from fem_thermal.physics.assembly import Assembler, Space

# Below this many unknowns PETSc's own LU beats the multifrontal solver, whose set-up costs more.
_MULTIFRONTAL_FROM = 20_000


class LinearSystem:
    """`couplings` lists, row by row, nodes of different cells that the matrix also links."""

    def __init__(
        self, space: Space, form: Assembler, couplings: Sequence[Ints] = (), positive_definite: bool = False
    ) -> None:
        self._space, self._form, self._couplings = space, form, couplings
        self._positive_definite = positive_definite
        self._owned = space.index_map.size_local * space.components
        self._solution = la.vector(space.index_map, space.components)
        self._kept_factors: PETSc.Mat | None = None
        self._allocate()
        self._right, self._left = self.matrix.createVecLeft(), self.matrix.createVecRight()

    def _allocate(self) -> None:
        comm, positive_definite = self._space.domain.comm, self._positive_definite
        pattern = fem.create_sparsity_pattern(self._form.form)
        for nodes in (row.astype(np.int32) for rows in self._couplings for row in rows):
            pattern.insert(nodes, nodes)
        pattern.finalize()
        self.matrix: PETSc.Mat = cpp.la.petsc.create_matrix(comm, pattern)
        self.matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        self._factors = PETSc.PC().create(self.matrix.getComm())
        if comm.size > 1 or self.matrix.getSize()[0] >= _MULTIFRONTAL_FROM:
            self.matrix.setOption(PETSc.Mat.Option.SPD, positive_definite)
            self._factors.setType("cholesky" if positive_definite else "lu")
            self._factors.setFactorSolverType("mumps")
            self._factors.setOperators(self.matrix)
            self._factors.setFactorSetUpSolverType()
            # Approximate minimum fill: in 2D it fills as little as METIS, in a tenth of the time.
            self._factors.getFactorMatrix().setMumpsIcntl(7, 2)
        else:
            self._factors.setType("lu")
            self._factors.setFactorOrdering("qmd")
            self._factors.setFactorPivot(zeropivot=0.0)

    def assemble(self, blocks: Sequence[tuple[Ints, Floats]] = ()) -> None:
        """The form's matrix, plus dense `blocks` given as (nodes, values) by row."""
        if self._kept_factors is not None:
            self._kept_factors.destroy()
            self._kept_factors = None
            self._allocate()
        self.matrix.zeroEntries()
        self._form.add_to(self.matrix)
        for nodes, values in blocks:
            if len(nodes):
                nodes = nodes.astype(PETSc.IntType)
                self.matrix.setValuesLocalRCV(nodes, nodes, values.reshape(len(nodes), -1), addv=True)
        self.matrix.assemble()

    def factor(self, fixed: Ints) -> None:
        """Solutions will be zero at the unknowns `fixed`."""
        self._fixed = fixed[fixed < self._owned]
        if self._space.domain.total(len(fixed)):
            rows = (self._fixed + self.matrix.getOwnershipRange()[0]).astype(PETSc.IntType)
            self.matrix.zeroRowsColumns(rows, 1.0)
        self._factors.setOperators(self.matrix)
        self._factors.setUp()

    def keep_factors_only(self) -> None:
        """Free a large matrix whose factors will serve for long. Cholesky's hold no pointer into it."""
        if self._positive_definite and self.matrix.getSize()[0] >= _MULTIFRONTAL_FROM:
            self._kept_factors = self._factors.getFactorMatrix()
            self._factors.destroy()
            self.matrix.destroy()

    def solve(self, shares: Floats) -> Floats:
        """`shares` is a right-hand side as `Assembler.vector` gives it. Singular factors give inf."""
        solution, parallel = self._solution, self._space.domain.comm.size > 1
        if parallel:
            solution.array[:] = shares
            solution.scatter_reverse(la.InsertMode.add)
            shares = solution.array
        right = self._right.array_w
        right[:] = shares[: self._owned]
        right[self._fixed] = 0.0
        apply = self._factors.apply if self._kept_factors is None else self._kept_factors.solve
        apply(self._right, self._left)
        if not parallel:
            return self._left.array_r.copy()
        solution.array[: self._owned] = self._left.array_r
        solution.scatter_forward()
        return solution.array.copy()

    def close(self) -> None:
        """PETSc frees parallel objects only when told to."""
        for thing in (self._factors, self._kept_factors, self.matrix, self._right, self._left):
            if thing is not None:
                thing.destroy()
