"""Where a function of one variable meets a target, without assuming that it is monotone."""

import itertools
import math
from collections.abc import Callable, Iterable

from scipy.optimize import brentq

_GOLDEN = (3 - math.sqrt(5)) / 2
_MAX_EXTREMES = 4
_EXTREME_STEPS = 28
_ROUNDING = 1e-9


class Curve:
    """A function sampled at more and more points. NaN means that it has no value there."""

    def __init__(self, evaluate: Callable[[list[float]], Iterable[float]], *, whole: bool) -> None:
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

    def refine_extremes(self) -> None:
        """Home in on the most prominent peaks and dips, which may cross between two samples."""
        points = sorted(self.samples)
        found = []
        for bracket in zip(points, points[1:], points[2:], strict=False):
            left, middle, right = (self.samples[point] for point in bracket)
            change = abs(2 * middle - left - right)
            turns = middle > max(left, right) or middle < min(left, right)
            if turns and change > _ROUNDING * abs(middle):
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
        tolerance = max(1e-12 * abs(outside - inside), 1e-300)
        root = brentq(lambda x: self.at(x) - target, inside, outside, xtol=tolerance, disp=False)
        return float(root)

    def intervals(
        self, target: float
    ) -> tuple[list[tuple[float, float]], list[tuple[float, bool]]]:
        """The intervals in which the value is at least `target`, and the crossings.

        A crossing is its position and whether the function rises there. An interval that ends
        at the edge of the range, or where the function has no value, has no crossing there.
        """
        points = sorted(self.samples)
        intervals, crossings = [], []
        positions = range(len(points))
        for meets, group in itertools.groupby(positions, lambda i: self.at(points[i]) >= target):
            if not meets:
                continue
            run, ends = list(group), []
            for last, beyond in ((run[0], run[0] - 1), (run[-1], run[-1] + 1)):
                end = points[last]
                if beyond in positions and self.at(points[beyond]) < target:
                    end = self._edge(end, points[beyond], target)
                    crossings.append((end, beyond < last))
                ends.append(end)
            intervals.append((ends[0], ends[1]))
        return intervals, crossings
