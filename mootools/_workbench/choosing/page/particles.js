// Ranking by answers. This repeats particles.py, which gives the reasons for its constants.

const PARTICLES = 20000;
const NORMS = [1, 1.5, 2, 4, 12];
const EVENNESS = [1, 0.6, 0.3];
const BENT = 3;
const SLIPS = 0.04;
const LOGISTIC_SCALE = 0.003;
const SAMPLE = 256;
const OFFSET = 0.37;
const CONTENDERS = 40;
const WORTH_ASKING = 0.001;
// A particle supports the designs of which it has little regret. A design is in the running
// if it has some share of the support that the best-supported one has.
const RUNNING_SHARE = 0.05;
const RUNNING_REGRET = 0.01;

function primes(count) {
  const found = [];
  for (let number = 2; found.length < count; number++) {
    if (found.every((prime) => number % prime)) found.push(number);
  }
  return found;
}

function evenPoints(count, m) {
  const steps = primes(m).map(Math.sqrt);
  return indices(count).map((i) => steps.map((step) => ((i + 1) * step) % 1));
}

function asShares(sizes) {
  const total = sum(sizes);
  return sizes.map((size) => size / total);
}

function evenWeights(count, m) {
  return evenPoints(count, m).map((point) => asShares(point.map((x) => -Math.log(x))));
}

function argmin(values) {
  let best = 0;
  for (let i = 1; i < values.length; i++) {
    if (values[i] < values[best]) best = i;
  }
  return best;
}

const particlesByCount = new Map();

// Each particle has the place of its p in NORMS, its weights, and the shares of its loss: plain,
// then bent.
function particlesFor(m) {
  if (!particlesByCount.has(m)) {
    const points = evenPoints(PARTICLES, 2 * m);
    const particles = evenWeights(PARTICLES, m).map((weights, i) => {
      const kind = i % NORMS.length;
      const evenness = EVENNESS[Math.floor(i / NORMS.length) % EVENNESS.length];
      const shares = asShares(weights.map((weight) => weight ** (evenness * NORMS[kind])));
      const bends = points[i].slice(m);
      const straight = shares.map((share, k) => share * (1 - bends[k]));
      const bent = shares.map((share, k) => share * bends[k]);
      return {
        kind,
        weights: asShares(weights.map((weight) => weight ** evenness)),
        shares: new Float64Array([...straight, ...bent]),
      };
    });
    particlesByCount.set(m, particles);
  }
  return particlesByCount.get(m);
}

// For each power in NORMS, one long array: each design's plain shortfalls and then its
// bent ones, to that power. All particles share these.
function powersOf(designs) {
  const terms = designs.flatMap((d) => {
    const straight = d.map((value) => Math.max(value, 0));
    return [...straight, ...straight.map((value) => value ** BENT)];
  });
  return NORMS.map((p) => new Float64Array(terms).map((term) => term ** p));
}

// Square roots are many times faster than powers, and a long front needs a million.
function root(value, p) {
  if (p === 1) return value;
  if (p === 2) return Math.sqrt(value);
  if (p === 4) return Math.sqrt(Math.sqrt(value));
  return Math.exp(Math.log(value) / p);
}

// A particle's loss of each of the designs that these are the powers of.
function lossesOf({ kind, shares }, powers) {
  const terms = powers[kind];
  const p = NORMS[kind];
  const width = shares.length;
  const losses = new Float64Array(terms.length / width);
  for (let place = 0; place < losses.length; place++) {
    let total = 0;
    for (let k = 0; k < width; k++) total += shares[k] * terms[place * width + k];
    losses[place] = root(total, p);
  }
  return losses;
}

// The particles that stand for all, as a Map from each to its chance.
function likelyParticles(m, answers) {
  const particles = particlesFor(m);
  const powers = powersOf(answers.flat());
  const logPosterior = particles.map((particle) => {
    const losses = lossesOf(particle, powers);
    let total = 0;
    for (let preferred = 0; preferred < losses.length; preferred += 2) {
      const lead = losses[preferred + 1] - losses[preferred];
      const agrees = (1 + Math.tanh(lead / (2 * LOGISTIC_SCALE))) / 2;
      total += Math.log(SLIPS + (1 - 2 * SLIPS) * agrees);
    }
    return total;
  });
  const greatest = Math.max(...logPosterior);
  const posterior = logPosterior.map((value) => Math.exp(value - greatest));
  const total = sum(posterior);

  const chances = new Map();
  let at = 0;
  let reached = posterior[0];
  for (let step = 0; step < SAMPLE; step++) {
    while (reached < ((step + OFFSET) / SAMPLE) * total) reached += posterior[++at];
    chances.set(particles[at], (chances.get(particles[at]) ?? 0) + 1 / SAMPLE);
  }
  return chances;
}

// One particle's regret of each design, from 0 for its favourite to 1 for the worst.
function regretsOf(particle, powers) {
  const losses = lossesOf(particle, powers);
  let least = Infinity;
  let most = 0;
  for (let place = 0; place < losses.length; place++) {
    if (losses[place] < least) least = losses[place];
    if (losses[place] > most) most = losses[place];
  }
  const span = most - least || 1;
  const regrets = new Float64Array(losses.length);
  for (let place = 0; place < losses.length; place++) {
    regrets[place] = (losses[place] - least) / span;
  }
  return regrets;
}

// What to think of the designs `d`, given answers as pairs of shortfalls.
class Posterior {
  constructor(d, answers) {
    const chances = likelyParticles(d[0].length, answers);
    const powers = powersOf(d);
    this.chance = [...chances.values()];
    this.meanWeights = indices(d[0].length).map((k) =>
      sum([...chances].map(([particle, chance]) => chance * particle.weights[k])),
    );
    this.regret = [...chances.keys()].map((particle) => regretsOf(particle, powers));

    this.expected = new Float64Array(d.length); // Each design's mean regret.
    this.support = new Float64Array(d.length); // The chance that it is nearly the best.
    this.regret.forEach((regret, g) => {
      for (let place = 0; place < d.length; place++) {
        this.expected[place] += this.chance[g] * regret[place];
        if (regret[place] <= RUNNING_REGRET) this.support[place] += this.chance[g];
      }
    });
    this.mostSupport = Math.max(...this.support);
  }

  // The mean over the particles of some function of their regrets.
  mean(of) {
    let total = 0;
    for (let g = 0; g < this.chance.length; g++) total += this.chance[g] * of(this.regret[g]);
    return total;
  }

  isInTheRunning(place) {
    return this.support[place] >= RUNNING_SHARE * this.mostSupport;
  }

  // The places of the two designs to ask about, or null. `wasAsked` rules pairs out.
  nextPair(wasAsked) {
    const likelyFirst = indices(this.chance.length);
    likelyFirst.sort((a, b) => this.chance[b] - this.chance[a] || a - b);
    const favourites = likelyFirst.map((g) => argmin(this.regret[g]));
    const pick = argmin(this.expected);
    const contenders = [...new Set([pick, ...favourites])].slice(0, CONTENDERS);

    let best = null;
    let least = this.expected[pick] - WORTH_ASKING;
    contenders.forEach((a, i) => {
      for (const b of contenders.slice(i + 1)) {
        const after = this.mean((regret) => Math.min(regret[a], regret[b]));
        if (after < least && !wasAsked(a, b)) {
          best = [a, b];
          least = after;
        }
      }
    });
    return best;
  }
}
