// A slider for each weight.

const sliders = objectives.map((column, k) => {
  const id = `weight${k}`;
  const direction = data.signs[k] > 0 ? "less" : "more";
  const label = add(byId("sliders"), "label", `${column.title} `, { for: id });
  add(label, "span", `(${direction} is better)`, { class: "quiet" });
  const output = add(label, "output");
  const slider = add(label, "input", "", { id, type: "range", min: 0, max: 1, step: 0.01 });
  slider.oninput = () => {
    state.weights[k] = Number(slider.value);
    state.byAnswers = false;
    rerank();
  };
  return { slider, output };
});

listeners.push(() => {
  const total = sum(state.weights) || 1;
  sliders.forEach(({ slider, output }, k) => {
    slider.value = state.weights[k];
    output.value = `${Math.round((100 * state.weights[k]) / total)} %`;
  });
  byId("sliders").classList.toggle("idle", state.byAnswers);
});
