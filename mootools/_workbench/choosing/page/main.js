// The start. Each file above has added its own listener, so one change draws everything.

recall();
// On Back and Forward a browser may refill the fields, or show a page that has grown old.
addEventListener("pageshow", (event) => (event.persisted ? recall() : rerank()));
// In a notebook the page may start out hidden, with no width.
const resizing = new ResizeObserver(rebuildPlots);
resizing.observe(byId("scatter"));
resizing.observe(byId("parallel").parentElement);
