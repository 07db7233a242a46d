// Finding weights that pick a given design. It begins as weights_for.py does, and then
// searches on, since equal stresses suit only the default method.

const HALVINGS = 30;
const MOST_STRESS = 400;
const LEAST_SHORTFALL = 1e-6;
const STARTS = 200;
const FACTORS = [2, 1.4, 1.15, 1.05, 1.01];
const SWEEPS = 6;
const DECIMALS = [2, 3, 4, 6];

// The place between low and high at which `isBelow` turns false.
function bisect(low, high, isBelow) {
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (low + high) / 2;
    if (isBelow(middle)) low = middle;
    else high = middle;
  }
  return high;
}

function equalStress(d) {
  const weightsAt = (level) =>
    d.map((value) => {
      const x = 1 - Math.max(value, LEAST_SHORTFALL);
      return bisect(0, 1, (w) => stressAt(w)(x) < level);
    });
  return weightsAt(bisect(0, MOST_STRESS, (level) => sum(weightsAt(level)) < 1));
}

// Change one weight at a time, by ever smaller factors, while the lead grows.
function climb(weights, lead) {
  let best = lead(weights);
  for (const factor of FACTORS) {
    for (let sweep = 0; sweep < SWEEPS && best < Infinity; sweep++) {
      const before = best;
      for (const k of indices(weights.length)) {
        for (const change of [factor, 1 / factor]) {
          const trial = weights.map((weight, j) => (j === k ? weight * change : weight));
          const value = lead(trial);
          if (value > best) [weights, best] = [trial, value];
        }
      }
      if (best === before) break;
    }
  }
  return weights;
}

// A weight for every objective, from those of the objectives that vary.
function inFull(scores, own) {
  const weights = scores.low.map(() => 0);
  scores.varying.forEach((k, i) => (weights[k] = own[i] / sum(own)));
  return weights;
}

// Weights, as round as can be, that pick the design at this place; null if none are found.
function weightsFor(scores, place, searches = true) {
  const picks = (weights) => scores.rank(weights, 1)[0].place === place;

  // By how much the design's score is the best. It is infinite for the pick.
  function lead(own) {
    const weights = inFull(scores, own);
    const [first] = scores.rank(weights, 1);
    if (first.place === place) return Infinity;
    const { score, isAlphaDominated } = scores.rate(weights);
    return first.score - score[place] - Number(isAlphaDominated(place));
  }

  if (!scores.varying.length) return null;
  const d = scores.d[place];
  // These suit the methods that balance stresses, and the weighted distances.
  const starts = [equalStress(d), d.map((value) => 1 / Math.max(value, LEAST_SHORTFALL))];
  let best = starts.find((own) => lead(own) === Infinity);
  if (!best && !searches) return null;
  if (!best) {
    starts.push(...evenWeights(STARTS, d.length));
    best = climb(starts[argmin(starts.map((own) => -lead(own)))], lead);
  }
  const weights = inFull(scores, best);
  if (!picks(weights)) return null;
  const rounded = DECIMALS.map((decimals) => weights.map((w) => Number(w.toFixed(decimals))));
  return rounded.find((own) => sum(own) && picks(own)) ?? weights;
}
