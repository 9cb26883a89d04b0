// A score as the page prints it: by how much it is above the score with no upgrade.

/** A rise of 0.123 is "+12.3%", and one of 0.0066 is "+0.66%". */
export function riseWords(rise, decimals = Math.abs(rise) < 0.01 ? 2 : 1) {
  const size = Math.abs(100 * rise).toFixed(decimals);
  return `${Number(size) ? (rise < 0 ? "−" : "+") : ""}${size}%`;
}

export const scoreWords = ({ estimate }) => riseWords(estimate - 1);

export const intervalWords = ({ ci_low, ci_high }) =>
  `95% interval: ${riseWords(ci_low - 1)} to ${riseWords(ci_high - 1)}`;
