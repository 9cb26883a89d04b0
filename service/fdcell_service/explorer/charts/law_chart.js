// Figure 2: the density of the self-interference power.

import { colour, line } from "../shared/drawing.js";
import { themed } from "../shared/theme.js";

const MAX_TRIALS = 1e6;

export class LawChart {
  canSimulate = true;
  isEmpty = false;

  constructor(requests, [answer]) {
    this.requests = requests;
    this.answer = answer;
    this.bins = [];
  }

  get rows() {
    const { powers, exact, gamma } = this.answer;
    const curve = powers.map((power, i) => ({
      power,
      exact_density: exact.density[i],
      gamma_density: gamma.density[i],
    }));
    return [...curve, ...this.bins];
  }

  figure() {
    const { powers, exact, gamma, mean } = this.answer;
    const x = powers.map((power) => power / mean);
    const scaled = (densities) => densities.map((density) => density && density * mean);
    const histogram = {
      type: "bar",
      name: "Simulated channels",
      x: this.bins.map((bin) => bin.power / mean),
      y: scaled(this.bins.map((bin) => bin.simulated_density)),
      marker: { color: themed("soft-bar") },
    };
    return {
      traces: [
        line(x, scaled(exact.density), "Exact", { color: colour(0) }),
        line(x, scaled(gamma.density), "Lemma 1's gamma fit", { color: colour(1), dash: "dash" }),
        ...(this.bins.length ? [histogram] : []),
      ],
      xTitle: "Self-interference power over its mean Ω",
      yTitle: "Probability density",
    };
  }

  async simulations(halfWidth) {
    const trials = Math.min(Math.round(halfWidth ** -2), MAX_TRIALS);
    const takeResult = ({
      points: [
        {
          si_histogram: { edges, density },
        },
      ],
    }) => {
      this.bins = density.map((value, i) => ({
        power: (edges[i] + edges[i + 1]) / 2,
        simulated_density: value,
      }));
    };
    return [
      { body: { ...this.requests[0], engine: "channel", trials, si_histogram: true }, takeResult },
    ];
  }
}
