// A slider for each weight. While the answers rank, they show the weights that those imply.

const MOST_SEARCHED = 300; // On a longer front a full search for weights would make the page stall.

// Weights that give the answers' pick, or failing that, those that balance its stresses.
function impliedWeights() {
  const { scores, front, pick } = derived;
  if (!scores?.varying.length) return state.weights;
  const place = front.indexOf(pick);
  const found = weightsFor(scores, place, front.length <= MOST_SEARCHED);
  return found ?? inFull(scores, equalStress(scores.d[place]));
}

let shownWeights = state.weights;

const sliders = objectives.map((column, k) => {
  const id = `weight${k}`;
  const direction = data.signs[k] > 0 ? "less" : "more";
  const label = add(byId("sliders"), "label", `${column.title} `, { for: id });
  add(label, "span", `(${direction} is better)`, { class: "quiet" });
  const output = add(label, "output");
  const slider = add(label, "input", "", {
    id,
    type: "range",
    min: 0,
    max: 1,
    step: 0.01,
    autocomplete: "off",
  });
  slider.oninput = () => {
    state.weights = shownWeights.map((weight, j) => (j === k ? Number(slider.value) : weight));
    state.byAnswers = false;
    rerank();
  };
  return { slider, output };
});

function weightText(weights, k) {
  return `${Math.round((100 * weights[k]) / (sum(weights) || 1))} %`;
}

byId("weigh").hidden = data.method === "control";
listeners.push(() => {
  if (byId("weigh").hidden) return;
  shownWeights = state.byAnswers ? impliedWeights() : state.weights;
  sliders.forEach(({ slider, output }, k) => {
    slider.value = shownWeights[k];
    output.value = weightText(shownWeights, k);
  });
  byId("weights-note").textContent = state.byAnswers
    ? "Your answers rank now, and these weights come nearest to them. Move one to rank by weights instead."
    : "These weights rank now.";
});
