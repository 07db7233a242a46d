// The start. Each file above has added its own listener, so one change draws everything.

limitsChanged();
// In a notebook the page may start out hidden, with no width.
const resizing = new ResizeObserver(rebuildPlots);
resizing.observe(byId("scatter"));
resizing.observe(byId("parallel").parentElement);
