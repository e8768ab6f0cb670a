"""A suite is a family of problems, each picked by function, dimension and instance."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from benchmarks.search.problem import Problem


class Case(NamedTuple):
    function: str
    dim: int
    instance: int


@dataclass(frozen=True)
class Suite:
    build: Callable[[Case], Problem]
    dims: Mapping[str, Sequence[int]]  # the usual dimensions of each function
    instances: Sequence[int]
    budget: int = 100
    scalable: bool = True  # whether other dimensions exist too
    held_out: Sequence[str] = ()  # functions that are never used for tuning
    beside: str | None = None  # a suite of the same problems in their plain form

    @classmethod
    def of_fixed_problems(cls, problems: Mapping[str, Problem], budget: int = 100) -> Self:
        """Problems that have one size and one instance, each run with five seeds."""
        dims = {name: [problem.dim] for name, problem in problems.items()}
        return cls(lambda case: problems[case.function], dims, range(1, 6), budget, scalable=False)

    def cases(
        self,
        functions: Collection[str] = (),
        dims: Sequence[int] = (),
        instances: Sequence[int] = (),
    ) -> list[Case]:
        """Instance by instance, so that an unfinished record is balanced. Empty means the usual."""
        if unknown := set(functions) - set(self.dims):
            raise ValueError(f"no function {min(unknown)}: choose from {', '.join(self.dims)}")
        return [
            Case(function, dim, instance)
            for instance in instances or self.instances
            for function in functions or self.dims
            for dim in dims or self.dims[function]
            if self.scalable or dim in self.dims[function]
        ]

    def seed(self, case: Case) -> int:
        """A fixed problem's instances differ only in the seed, which is then the instance."""
        if not self.scalable:
            return case.instance
        function_number = list(self.dims).index(case.function) + 1
        return 1000 * case.instance + 25 * case.dim + function_number
