"""Flows and shift factors in a lossless network, taken against the distributed Load."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hubspec.dispatching.case import Case, Constraint, Line
from hubspec.errors import HubspecError, counted, listed

MOST_BUSES = 10_000
Array = NDArray[np.float64]


class Network:
    def __init__(self, case: Case) -> None:
        if len(case.buses) > MOST_BUSES:
            message = f"a case may have at most {MOST_BUSES:,} buses"
            raise HubspecError(message, place=case.place, remedy="reduce the network")
        self.case, self.bus_index = case, {bus: n for n, bus in enumerate(case.buses)}
        self.loads = np.array([case.loads.get(bus, 0.0) for bus in case.buses])
        self._angles = self._angles_per_mw() if case.lines else np.zeros((0, 0))
        self._rerouted = {c.name: self._share_of_outage(c) for c in case.constraints if c.line}

    def shift_factors(self, constraint: Constraint) -> Array:
        if not constraint.line:
            return np.array([constraint.shift_factors[bus] for bus in self.case.buses])
        return self._after_outage(constraint, self._angles)

    def flows(self, injections: Array) -> Array:
        """The flow on every constraint. It does not need their shift factors."""
        angles = self._angles @ injections if self.case.lines else injections
        return np.array([
            self._after_outage(c, angles) if c.line else self.shift_factors(c) @ injections
            for c in self.case.constraints
        ])  # fmt: skip

    def _on_line(self, name: str, angles: Array) -> Array:
        line = self.case.lines[name]
        start, end = (self.bus_index[bus] for bus in line.ends)
        flow: Array = (angles[start] - angles[end]) / line.reactance
        return flow

    def _after_outage(self, constraint: Constraint, angles: Array) -> Array:
        flow = self._on_line(constraint.line, angles)
        if not constraint.outage:
            return flow
        return flow + self._rerouted[constraint.name] * self._on_line(constraint.outage, angles)

    def _share_of_outage(self, constraint: Constraint) -> float:
        """How much of the lost line's flow moves to the limited one."""
        if not constraint.outage:
            return 0.0
        start, end = (self.bus_index[bus] for bus in self.case.lines[constraint.outage].ends)
        transfer = self._angles[:, start] - self._angles[:, end]
        elsewhere = 1 - self._on_line(constraint.outage, transfer)
        if abs(elsewhere) < 1e-8:
            message = f"with {constraint.outage} out, the network is disconnected"
            raise HubspecError(message, place=constraint.place, remedy="leave this outage out")
        return float(self._on_line(constraint.line, transfer) / elsewhere)

    def _angles_per_mw(self) -> Array:
        """Column n has the buses' angles when one MW goes from bus n to the distributed Load."""
        case, size = self.case, len(self.bus_index)
        if apart := _cut_off(case.buses, case.lines.values()):
            message = (
                f"the network is disconnected: no line joins {counted(len(apart), 'bus', 'buses')} "
                f"to the rest: {listed(apart, most=6)}"
            )
            raise HubspecError(message, place=case.place, remedy="add the line, or split the case")
        susceptance = np.zeros((size, size))
        for line in case.lines.values():
            ends = [self.bus_index[bus] for bus in line.ends]
            susceptance[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / line.reactance
        angles = np.zeros((size, size))
        try:
            angles[1:, 1:] = np.linalg.inv(susceptance[1:, 1:])
        except np.linalg.LinAlgError:
            message, remedy = "the reactances cancel each other", "check those that are negative"
            raise HubspecError(message, place=case.place, remedy=remedy) from None
        angles -= (angles @ self.loads / self.loads.sum())[:, None]
        return angles


def _cut_off(buses: list[str], lines: Iterable[Line]) -> list[str]:
    """The buses outside the largest island."""
    islands = {bus: {bus} for bus in buses}
    for line in lines:
        small, large = sorted((islands[bus] for bus in line.ends), key=len)
        if small is not large:
            large |= small
            islands |= dict.fromkeys(small, large)
    largest = max(islands.values(), key=len)
    return [bus for bus in buses if bus not in largest]
