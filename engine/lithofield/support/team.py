"""Sharing work among processes that all run the same program, such as MPI ranks."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")
_LOCAL_SIZES = ("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE", "SLURM_NTASKS_PER_NODE")


class TeammateError(InputError):
    """Another process failed, and has said why."""


@dataclass(frozen=True)
class Team:
    """Processes that all run the same program, such as MPI ranks.

    Parameters
    ----------
    rank, size : int, optional
    exchange : callable, optional
        It takes one object from each process, and gives them all to each.

    Examples
    --------
    >>> host.Team().gather("counting", 7)
    [7]
    """

    rank: int = 0
    size: int = 1
    exchange: Callable[[Any], list[Any]] = lambda own: [own]

    def gather(self, step: str, own: Any) -> list[Any]:
        steps, results = zip(*self.exchange((step, own)))
        if step != "failed" and set(steps) != {step}:
            reasons = [str(result) for each, result in zip(steps, results) if each == "failed"]
            raise TeammateError(reasons[0] if reasons else "the ranks have different data.")
        return list(results)


_ALONE = Team()
_team: ContextVar[Team] = ContextVar("team", default=_ALONE)


@contextmanager
def together(team: Team) -> Iterator[None]:
    """Within it, the engine shares its pairing of samples among a team.

    A process that fails joins the others' next exchange to tell them, so none is left waiting.

    Parameters
    ----------
    team : Team

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> with host.together(host.Team()):
    ...     variogram = lf.compute_variogram(samples, lf.VariogramOptions(fit=False))
    """
    token = _team.set(team)
    try:
        yield
    except TeammateError:
        raise
    except Exception as error:
        team.gather("failed", str(error))
        raise
    else:
        team.gather("done", None)
    finally:
        _team.reset(token)


def shared_out(jobs: list[slice], run: Callable[[list[slice]], list[T]]) -> list[T]:
    """The results of all the jobs in order, each process running its share."""
    team = _team.get()
    shares = team.gather(f"{len(jobs)} jobs", run(jobs[team.rank :: team.size]))
    return [shares[index % team.size][index // team.size] for index in range(len(jobs))]


def processes_on_this_machine() -> int:
    """How many share its cores and its memory, as MPI or Slurm says.

    Examples
    --------
    >>> host.processes_on_this_machine() >= 1
    True
    """
    return next((max(int(os.environ[name]), 1) for name in _LOCAL_SIZES if os.environ.get(name, "").isdecimal()), 1)
