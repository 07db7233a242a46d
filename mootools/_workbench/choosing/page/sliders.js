// A slider for each weight. While the answers rank, they show the weights that those imply.

const MOST_SEARCHED = 300; // On a longer front a full search for weights would make the page stall.
const MOST_BENT = 0.15; // How far a shown weight may be from what the answers imply.
const BLENDS = 10;
const LEAST_SLIDE = 8; // Pixels sideways, by which a finger shows that it does not scroll.

// The mean weights of the posterior. If weights near those give the answers' pick too, they are
// taken, so that the pick does not jump when a slider is touched.
function impliedWeights() {
  const { scores, posterior, front, pick } = derived;
  if (!posterior) return state.weights;
  const mean = objectives.map((_, k) => posterior.meanWeights[varyingInOrder().indexOf(k)] ?? 0);
  const ofPick = weightsFor(scores, front.indexOf(pick), front.length <= MOST_SEARCHED) ?? mean;
  const blends = indices(BLENDS + 1).map((i) =>
    mean.map((weight, k) => weight + ((ofPick[k] - weight) * i) / BLENDS),
  );
  const isNear = (weights) => weights.every((w, k) => Math.abs(w - mean[k]) <= MOST_BENT);
  return blends.filter(isNear).find(givesThePick) ?? mean;
}

function givesThePick(weights) {
  return derived.front[derived.scores.rank(weights, 1)[0].place] === derived.pick;
}

// A finger that lands on a slider moves it at once, even if it goes on to scroll the page.
// So a touch counts only once it has gone sideways, or has ended where it began.
function onSlide(slider, apply) {
  let start = null; // Of a touch that does not count yet.
  const moved = ({ changedTouches: [touch] }) => [
    Math.abs(touch.screenX - start.screenX),
    Math.abs(touch.screenY - start.screenY),
  ];
  let isScroll = false;
  // To a passive listener, no touch is cancelable.
  const onTouch = (type, handler) =>
    slider.addEventListener(type, handler, { passive: type !== "touchstart" });

  slider.oninput = () => {
    if (!start) apply();
  };
  onTouch("touchstart", (event) => {
    [start] = event.changedTouches;
    isScroll = !event.cancelable; // Such a touch has only stopped a page that was gliding.
  });
  onTouch("touchmove", (event) => {
    if (!start || isScroll) return;
    const [across, down] = moved(event);
    if (down > LEAST_SLIDE && down >= across) isScroll = true;
    else if (across > LEAST_SLIDE) start = null;
  });
  for (const type of ["touchend", "touchcancel"]) {
    onTouch(type, () => {
      start = null;
      if (isScroll || type === "touchcancel") rerank();
      else apply();
    });
  }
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
  onSlide(slider, () => {
    state.weights = shownWeights.map((weight, j) => (j === k ? Number(slider.value) : weight));
    state.byAnswers = false;
    rerank();
  });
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
  byId("weights-note").textContent = weightsNote();
});

function weightsNote() {
  if (!state.byAnswers) return "These weights rank now.";
  const differs = derived.posterior && !givesThePick(shownWeights);
  return (
    "Your answers rank now, and suggest about these weights. Move one to rank by weights " +
    `instead${differs ? ", which will pick another design" : ""}.`
  );
}
