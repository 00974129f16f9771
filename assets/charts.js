// Draws every <div class="plot" data-figure>: those in sight at once, the rest a few at a time.
// The briefing uses this file too, with Plotly already in the page.
(() => {
  const charts = (window.qvarCharts = {});
  // No tool bar: its buttons would offer to send an internal server's data to a third party.
  const CONFIG = { displayModeBar: false, showSendToCloud: false, responsive: false };
  const root = document.documentElement;

  // "--blue" or "--blue 0.2", as the style sheet has it now, with that opacity.
  charts.colour = (name) => {
    const [variable, alpha = 1] = name.split(" ");
    const hex = getComputedStyle(root).getPropertyValue(variable).trim();
    const [r, g, b] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    return `rgba(${r},${g},${b},${alpha})`;
  };

  charts.figureOf = (plot) => {
    const known = {};
    const colour = (name) => (known[name] ??= charts.colour(name));
    return JSON.parse(plot.dataset.figure, (key, value) => {
      if (key === "colorscale") return value.map(([at, name]) => [at, colour(name)]);
      return key.endsWith("color") && value.startsWith("--") ? colour(value) : value;
    });
  };

  charts.draw = (target, figure, config = {}) => {
    const layout = { ...figure.layout, width: target.clientWidth, height: target.clientHeight };
    return Plotly.react(target, figure.data, layout, { ...CONFIG, ...config });
  };

  const look = (plot) => `${plot.clientWidth}${root.dataset.mantineColorScheme}`;
  const isStale = (plot) => plot.drawnFigure !== plot.dataset.figure || plot.drawnLook !== look(plot);
  const distance = (plot) => {
    const { top, bottom } = plot.getBoundingClientRect();
    return Math.max(0, top - window.innerHeight, -bottom);
  };
  const drawn = new Set();
  // Charts out of sight wait, so that they hold up neither a slider nor the result on its way.
  const REST = 800;
  let restUntil = 0;
  let timer = null;

  function drawPlot(plot) {
    Object.assign(plot, { drawnFigure: plot.dataset.figure, drawnLook: look(plot) });
    drawn.add(plot);
    charts.draw(plot, charts.figureOf(plot));
  }

  const stalePlots = () =>
    [...document.querySelectorAll(".plot")].filter((plot) => plot.checkVisibility() && isStale(plot));

  function drawSome() {
    timer = null;
    if (!window.Plotly) return;
    for (const plot of drawn) if (!plot.isConnected && drawn.delete(plot)) Plotly.purge(plot);
    const waiting = stalePlots().sort((a, b) => distance(a) - distance(b));
    const inSight = waiting.filter((plot) => distance(plot) === 0).length;
    if (inSight) restUntil = performance.now() + REST;
    const isAnswered = [undefined, "complete", "refused"].includes(root.dataset.state);
    const isBusy = performance.now() < restUntil || !isAnswered;
    waiting.splice(0, inSight || (isBusy ? 0 : 1)).forEach(drawPlot);
    if (waiting.length) schedule(isBusy ? 100 : 20);
  }

  // A wish for a shorter delay takes the place of a longer one.
  function schedule(delay = 0) {
    if (delay === 0) timer = clearTimeout(timer);
    timer ??= setTimeout(drawSome, delay);
  }

  charts.allDrawn = (onlyInSight = false) =>
    Boolean(window.Plotly) && stalePlots().every((plot) => onlyInSight && distance(plot) > 0);

  const outsidePlots = (change) => change.type === "attributes" || !change.target.closest(".plot");
  new MutationObserver((changes) => changes.some(outsidePlots) && schedule()).observe(root, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-figure", "data-mantine-color-scheme", "open"],
  });
  new ResizeObserver(() => schedule(50)).observe(root);
  window.addEventListener("beforeprint", () => stalePlots().forEach(drawPlot));
  charts.redraw = schedule;
})();
