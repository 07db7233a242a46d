// What the reader has said, and what follows from it. A "row" is a position in the data.

const data = JSON.parse(byId("data").textContent);
const allRows = indices(data.names.length);
const objectives = data.objectives.map((c) => data.columns[c]);
const others = data.columns.filter((column) => !objectives.includes(column));
// As in candidates.py, numbers that differ only by round-off are tied.
const tidied = (value) => Number(value.toPrecision(13));
const minimised = allRows.map((row) =>
  objectives.map((column, k) => tidied(column.numbers[row] * data.signs[k])),
);
const FIRST_ROWS = 50;
const RUNNERS_UP = 9; // By weights, so many designs after the pick are marked.

const state = {
  weights: [...data.weights],
  replies: [], // Each is {pair: [row, row], skipped}, with the preferred row first.
  byAnswers: false,
  // From a column to {low, high}, either of which may be null, and what was `typed` for them.
  limits: new Map(),
  showsOthers: false,
  axes: { x: 0, y: 1 }, // Of the scatter plot.
  reason: "",
  listed: FIRST_ROWS,
  selected: null,
  pointed: null,
};

// These follow from the state.
const derived = {
  front: [], // The rows within the limits that no other such row dominates.
  isOnFront: new Set(),
  scores: null, // Null if the front is empty.
  posterior: null,
  question: null, // Two rows.
  best: [], // The start of the ranking.
  pick: null,
  running: [], // The rows that are marked as close to being picked.
};
const listeners = []; // Each redraws one part of the page.

function answers() {
  return state.replies.filter((reply) => !reply.skipped).map((reply) => reply.pair);
}

// The limits that this row breaks, each as [column, limit].
function brokenLimits(row) {
  return [...state.limits].filter(([column, { low, high }]) => {
    const value = column.numbers[row];
    return value === null || (low !== null && value < low) || (high !== null && value > high);
  });
}

// Whether no weight says anything: all are 0 for the objectives in which the designs differ.
function isUnweighted() {
  const varying = derived.scores?.varying ?? [];
  const isByWeights = !state.byAnswers && data.method !== "control";
  return isByWeights && varying.length > 0 && varying.every((k) => !state.weights[k]);
}

function findFront() {
  const allowed = allRows.filter((row) => !brokenLimits(row).length);
  // A limit may have ruled out all that dominated a row.
  const isBeaten = (row) => allowed.some((r) => dominates(minimised[r], minimised[row]));
  derived.front = allowed.filter(
    (row) => data.onFront[row] || (state.limits.size > 0 && !isBeaten(row)),
  );
  derived.isOnFront = new Set(derived.front);
  derived.scores = null;
  if (!derived.front.length) return;

  const rule = { method: data.method, p: data.p, frontShare: data.frontShare };
  rule.reference = data.reference?.map((value, k) => value * data.signs[k]);
  if (data.control !== null) {
    const { numbers } = data.columns[data.control];
    rule.control = derived.front.map((row) => tidied(numbers[row] * data.signs.at(-1)));
  }
  derived.scores = new Scores(
    derived.front.map((row) => minimised[row]),
    rule,
  );
}

// As in pairwise.py, the answers take the objectives in the table's order.
function varyingInOrder() {
  return [...derived.scores.varying].sort((j, k) => data.objectives[j] - data.objectives[k]);
}

function findQuestion() {
  const { scores, front } = derived;
  derived.posterior = null;
  derived.question = null;
  if (!scores?.varying.length) return;
  const shortfalls = (row) => scores.shortfalls(minimised[row], varyingInOrder());
  derived.posterior = new Posterior(
    front.map(shortfalls),
    answers().map((pair) => pair.map(shortfalls)),
  );

  const key = (pair) =>
    pair
      .map((row) => String(minimised[row]))
      .sort()
      .join(" ");
  const asked = new Set(state.replies.map((reply) => key(reply.pair)));
  const places = derived.posterior.nextPair((a, b) => asked.has(key([front[a], front[b]])));
  derived.question = places?.map((place) => front[place]) ?? null;
}

// The first `count` designs as {row, score}, by the answers or by the weights.
function ranking(count) {
  const { scores, posterior, front } = derived;
  if (!scores || isUnweighted()) return [];
  let ranked;
  if (state.byAnswers) {
    ranked = front.map((_, place) => ({ place, score: posterior?.expected[place] ?? 0 }));
    ranked.sort((a, b) => a.score - b.score || a.place - b.place);
    // As in pairwise.py, a design that has beaten the first and has never lost goes before it.
    const losers = answers().map(([, other]) => other);
    const first = front[ranked[0].place];
    const leads = ({ place }) =>
      !losers.includes(front[place]) &&
      answers().some(([preferred, other]) => preferred === front[place] && other === first);
    ranked = [...ranked.filter(leads), ...ranked.filter((one) => !leads(one))];
  } else {
    ranked = scores.rank(state.weights, count);
  }
  return ranked.slice(0, count).map(({ place, score }) => ({ row: front[place], score }));
}

function rerank() {
  derived.best = ranking(state.listed);
  derived.pick = derived.best[0]?.row ?? null;
  if (state.byAnswers && derived.posterior) {
    // The pick and the question's designs count, however thinly the posterior is spread.
    const named = [derived.pick, ...(derived.question ?? [])];
    derived.running = derived.front.filter(
      (row, place) => derived.posterior.isInTheRunning(place) || named.includes(row),
    );
  } else {
    derived.running = derived.best.slice(0, RUNNERS_UP + 1).map(({ row }) => row);
  }
  for (const listener of listeners) listener();
}

// Call one of these after changing the limits, or the replies. After anything else, `rerank`.
function limitsChanged() {
  findFront();
  repliesChanged();
}

function repliesChanged() {
  findQuestion();
  rerank();
}

function setLimit(column, low, high, typed = {}) {
  if (low === null && high === null) state.limits.delete(column);
  else state.limits.set(column, { low, high, typed });
  limitsChanged();
}

function select(row) {
  state.selected = row;
  rerank();
}
