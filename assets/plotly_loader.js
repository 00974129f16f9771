// Fetches Plotly from this server while the page asks for its first result.
(() => {
  const config = JSON.parse(document.getElementById("_dash-config").textContent);
  const script = document.createElement("script");
  script.src = config.requests_pathname_prefix + document.querySelector("meta[name=plotly]").content;
  script.onload = () => window.qvarCharts.redraw();
  document.head.append(script);
})();
