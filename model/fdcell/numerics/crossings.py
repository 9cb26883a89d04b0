"""Where a function of one variable meets a target, without assuming that it is monotone."""

import itertools
import math
from collections.abc import Callable, Iterable

from scipy.optimize import brentq

_GOLDEN = (3 - math.sqrt(5)) / 2
_MAX_EXTREMES = 4
"""Each peak or dip that is refined costs a search. One that is not may hide two crossings."""
_EXTREME_STEPS = 28
"""Each step costs an evaluation. These narrow a peak to about 10⁻⁶ of the gap between samples."""
_ROOT_TOLERANCE = 1e-12
"""A crossing is placed to this share of the gap between samples. Less costs more evaluations."""
_TIE = 1e-11
"""A value this near the target, as a share of its size, may be on either side on another
processor. A larger share would blur targets that can be told apart, such as 1 − 10⁻¹⁰ and 1."""
_PLATEAU_DIGITS = 4
"""The significant digits of a plateau's edge. The slope there is so slight that rounding error
would decide any further ones."""
_PLATEAU_STEPS = 40
"""This ends the search for an edge at 0, where significant digits never run out."""


class SampledFunction:
    """A function sampled at more and more points. NaN means that it has no value there.

    Values that differ by less than `rounding`, as a share of their size, can't be told apart. With
    `absolute`, the size is that of the largest value.
    """

    def __init__(
        self,
        evaluate: Callable[[list[float]], Iterable[float]],
        *,
        whole: bool,
        rounding: float,
        absolute: bool,
    ) -> None:
        self._rounding, self._absolute = rounding, absolute
        self._evaluate = evaluate
        self._whole = whole
        self.samples: dict[float, float] = {}

    def sample(self, points: Iterable[float]) -> None:
        """Evaluate at any of `points` that are new."""
        new = sorted(set(points) - self.samples.keys())
        if new:
            self.samples.update(zip(new, self._evaluate(new), strict=True))

    def at(self, point: float) -> float:
        """The value at one point."""
        self.sample([point])
        return self.samples[point]

    def _size(self, value: float) -> float:
        sizes = [value, *(self.samples.values() if self._absolute else ())]
        return max(abs(size) for size in sizes if not math.isnan(size))

    def _noise(self, value: float) -> float:
        return self._rounding * self._size(value)

    def _level_stretches(self, values: list[float], target: float) -> list[list[int]]:
        """The runs of positions whose values can't be told from the target."""
        noise = self._noise(target)
        runs = itertools.groupby(range(len(values)), lambda i: abs(values[i] - target) <= noise)
        return [list(run) for is_level, run in runs if is_level]

    def is_level_with(self, target: float) -> bool:
        """Whether it stays within rounding error of the target over some range."""
        values = [self.samples[point] for point in sorted(self.samples)]
        return any(len(run) > 1 for run in self._level_stretches(values, target))

    def _plateaus_at(self, values: list[float], target: float) -> set[int]:
        """The positions in stretches that settle on the target instead of passing through it."""
        tie, positions = _TIE * self._size(target), set()
        for run in self._level_stretches(values, target):
            gaps = [values[i] - target for i in run]
            passes = min(gaps) < -tie and max(gaps) > tie
            if not passes and sum(abs(gap) <= tie for gap in gaps) > 1:
                positions.update(run)
        return positions

    def _meets(self, values: list[float], target: float) -> list[bool]:
        """Which values meet the target. Once one does, rounding error can't take it back."""
        meets = [value >= target for value in values]
        for run in self._level_stretches(values, target):
            around = range(max(run[0] - 1, 0), min(run[-1] + 2, len(values)))
            if met := [i for i in around if meets[i]]:
                # At an end of the range, there is nothing beyond the stretch to fall to.
                first = 0 if run[0] == 0 and met[0] in run else met[0]
                last = run[-1] if run[-1] == len(values) - 1 and met[-1] in run else met[-1]
                meets[first : last + 1] = [True] * (last + 1 - first)
        return meets

    def refine_extremes(self) -> None:
        """Home in on the most prominent peaks and dips, which may cross between two samples."""
        points = sorted(self.samples)
        found = []
        for bracket in zip(points, points[1:], points[2:], strict=False):
            left, middle, right = (self.samples[point] for point in bracket)
            change = abs(2 * middle - left - right)
            turns = middle > max(left, right) or middle < min(left, right)
            if turns and change > self._noise(middle):
                found.append((change, bracket, 1 if middle > left else -1))
        for _, bracket, sign in sorted(found, reverse=True)[:_MAX_EXTREMES]:
            self._golden_section(*bracket, sign)

    def _golden_section(self, low: float, best: float, high: float, sign: int) -> None:
        for _ in range(_EXTREME_STEPS):
            far = high if high - best > best - low else low
            step = _GOLDEN * (far - best)
            probe = best + (round(step) if self._whole else step)
            if probe == best:
                return
            if sign * self.at(probe) > sign * self.at(best):
                low, high = sorted([best, far])
                best = probe
            elif probe > best:
                high = probe
            else:
                low = probe

    def _edge(self, inside: float, outside: float, target: float) -> float:
        """The last point that meets `target`, going from `inside` to `outside`."""
        if self._whole:
            while abs(outside - inside) > 1:
                middle = (inside + outside) // 2
                inside, outside = (
                    (middle, outside) if self.at(middle) >= target else (inside, middle)
                )
            return inside
        tolerance = max(_ROOT_TOLERANCE * abs(outside - inside), 1e-300)
        root = brentq(lambda x: self.at(x) - target, inside, outside, xtol=tolerance, disp=False)
        return float(root)

    def _plateau_edge(self, inside: float, outside: float, level: float) -> float:
        """The last round number that reaches `level`, going from `inside` to `outside`."""
        for _ in range(_PLATEAU_STEPS):
            middle = (inside + outside) / 2
            probe = round(middle) if self._whole else float(f"{middle:.{_PLATEAU_DIGITS}g}")
            if not min(inside, outside) < probe < max(inside, outside):
                break
            inside, outside = (probe, outside) if self.at(probe) >= level else (inside, probe)
        return inside

    def first_reaching(self, level: float, scan: Iterable[float]) -> float:
        """The least point that reaches `level`, which is just under the highest sample.

        If the function rises to the level and leaves it again without spanning two points of
        `scan`, it has a peak there and not a plateau. The answer is then the top of that peak.
        """
        points, scanned = sorted(self.samples), set(scan)
        runs = itertools.groupby(points, lambda point: self.samples[point] >= level)
        run = next(list(run) for reaches, run in runs if reaches)
        if not self._whole:
            on_scan = [point for point in run if point in scanned]
            if len(on_scan) < 2 and points[0] < run[0] and run[-1] < points[-1]:
                return max(run, key=self.samples.__getitem__)
            # Rounding may have chosen the other samples, so the search does not start from them.
            points, run = sorted(scanned), on_scan
        before = max((point for point in points if point < run[0]), default=None)
        if before is None or math.isnan(self.samples[before]):
            return run[0]
        return self._plateau_edge(run[0], before, level)

    def intervals(
        self, target: float
    ) -> tuple[list[tuple[float, float]], list[tuple[float, bool]]]:
        """The intervals in which the value is at least `target`, and the crossings.

        A crossing is its position and whether the function rises there. An interval that ends
        at the edge of the range, or where the function has no value, has no crossing there.

        A tie meets the target. So does all of a plateau at the target, from where the function
        comes within rounding error of it.
        """
        points = sorted(self.samples)
        intervals, crossings = [], []
        positions = range(len(points))
        values = [self.samples[point] for point in points]
        plateaus, plateau_level = self._plateaus_at(values, target), target - self._noise(target)
        if self._whole:
            target -= _TIE * self._size(target)
        meeting = [meets or i in plateaus for i, meets in enumerate(self._meets(values, target))]
        for meets, group in itertools.groupby(positions, meeting.__getitem__):
            if not meets:
                continue
            run, ends = list(group), []
            for last, beyond in ((run[0], run[0] - 1), (run[-1], run[-1] + 1)):
                end = points[last]
                if beyond in positions and self.at(points[beyond]) < target:
                    end = (
                        self._plateau_edge(end, points[beyond], plateau_level)
                        if last in plateaus
                        else self._edge(end, points[beyond], target)
                    )
                    crossings.append((end, beyond < last))
                ends.append(end)
            intervals.append((ends[0], ends[1]))
        return intervals, crossings
