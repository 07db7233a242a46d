// Ranking by weights. This repeats scores.py, and a test in a browser holds the two together.

const ALPHA = 0.25;
const DENSE = 20;
const FEWEST_DENSE = 100;

// Scores that agree in eleven decimals are tied.
const rounded = (score) => Math.round(1e11 * score) / 1e11;

function sum(values) {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

function indices(count) {
  return Array.from({ length: count }, (_, i) => i);
}

function dominates(a, b) {
  let better = false;
  for (let k = 0; k < a.length; k++) {
    if (a[k] > b[k]) return false;
    if (a[k] < b[k]) better = true;
  }
  return better;
}

// The stress function at weight w, as in stress.py.
function stressAt(w) {
  const phi = 0.75 * (1 - w) ** 2 + 2 * (1 - w) + 0.002;
  const psi = phi + 4 * w - 2;
  const xi = 1 + Math.tan((Math.PI * (w - 0.5)) / 1.008) / Math.tan(Math.PI / 2.016);
  const atBest = Math.tan((Math.PI * (1 - w)) / phi);
  return (x) => {
    if (x <= w) return xi + (w / 2) * Math.tan((Math.PI * (w - x)) / psi);
    return xi * (1 - Math.tan((Math.PI * (x - w)) / phi) / atBest);
  };
}

// Scores designs whose `values` are minimised objectives. `rule` has the method, its p,
// any reference point and control values, and the share of the front that is held.
class Scores {
  constructor(values, rule) {
    this.rule = rule;
    const columns = values[0].map((_, k) => values.map((row) => row[k]));
    this.low = columns.map((column) => Math.min(...column));
    this.span = columns.map((column, k) => Math.max(...column) - this.low[k]);
    this.varying = indices(columns.length).filter((k) => this.span[k] > 0);
    this.d = values.map((row) => this.shortfalls(row));
    this.point = this.shortfalls(rule.reference ?? this.low);
    const dense = Math.max(FEWEST_DENSE, DENSE ** (this.varying.length - 1));
    this.alpha = values.length / rule.frontShare >= dense ? 0 : ALPHA;
  }

  // The objectives that vary, each from 0 at its best to 1 at its worst.
  shortfalls(row, order = this.varying) {
    return order.map((k) => (row[k] - this.low[k]) / this.span[k]);
  }

  // The first `count` designs as {place, score}, where `place` is the position in `values`.
  rank(weights, count) {
    const { score, total, isAlphaDominated } = this.rate(weights);
    const order = indices(score.length);
    order.sort((a, b) => score[a] - score[b] || rounded(total[a]) - rounded(total[b]) || a - b);
    const fair = [];
    const alphaDominated = [];
    for (const place of order) {
      if (fair.length === count) break; // α-dominance is slow to test.
      if (isAlphaDominated(place)) alphaDominated.push({ place, score: score[place] + 1 });
      else fair.push({ place, score: score[place] });
    }
    return [...fair, ...alphaDominated].slice(0, count);
  }

  // Each design's score, the weighted sum that breaks ties, and a test for α-dominance.
  rate(weights) {
    const own = this.varying.map((k) => weights[k]);
    const zeros = this.d.map(() => 0);
    const rating = { score: zeros, total: zeros, isAlphaDominated: () => false };
    if (this.rule.method === "control") return { ...rating, score: this.rule.control };
    if (!sum(own)) return rating;

    const w = own.map((weight) => weight / sum(own));
    rating.score = this.d.map(this.scorer(w)).map(rounded);
    if (this.rule.method !== "balanced") return rating;
    rating.total = this.d.map((d) => sum(d.map((value, k) => value * w[k])));
    if (this.alpha) {
      const charged = this.d.map((d, i) => d.map((v) => v + this.alpha * rating.total[i]));
      rating.isAlphaDominated = (place) =>
        charged.some((other) => dominates(other, charged[place]));
    }
    return rating;
  }

  scorer(w) {
    const { method, p } = this.rule;
    const curves = w.map(stressAt);
    const stresses = (d) => d.map((value, k) => curves[k](1 - value));
    if (method === "balanced") {
      return (d) => {
        const largest = Math.max(...stresses(d));
        return largest / (1 + largest);
      };
    }
    if (method === "wsfm") return (d) => imbalance(stresses(d));
    if (method === "reference_point") {
      return (d) => Math.sqrt(sum(d.map((v, k) => w[k] * (v - this.point[k]) ** 2)));
    }
    return (d) =>
      norm(
        d.map((value, k) => w[k] * value),
        p,
      );
  }
}

function imbalance(stresses) {
  let total = 0;
  for (let i = 0; i < stresses.length; i++) {
    for (let j = i + 1; j < stresses.length; j++) total += Math.abs(stresses[i] - stresses[j]);
  }
  return total;
}

// The p-norm. A p of null is infinite.
function norm(terms, p) {
  const largest = Math.max(...terms);
  if (p === null || !largest) return largest;
  return largest * sum(terms.map((term) => (term / largest) ** p)) ** (1 / p);
}
