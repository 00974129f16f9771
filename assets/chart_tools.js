// A chart's larger view, and its picture with title, legend and source.
(() => {
  const charts = () => window.qvarCharts;
  const make = (tag, props, ...children) => {
    const node = Object.assign(document.createElement(tag), props);
    node.append(...children);
    return node;
  };

  function enlarge(panel) {
    const plot = panel.querySelector(".plot");
    const canvas = make("div", { className: "large-plot" });
    const close = make("button", { className: "button" }, "Close");
    const legend = panel.closest(".chart").querySelector(".legend").cloneNode(true);
    const hint = make("p", { className: "source" }, "Drag to zoom; double-click to see all again.");
    const head = make("div", { className: "panel-head" }, make("h3", {}, plot.ariaLabel), close);
    const dialog = make("dialog", { ariaLabel: plot.ariaLabel }, head, legend, canvas, hint);
    close.onclick = () => dialog.close();
    dialog.onclose = () => {
      Plotly.purge(canvas);
      dialog.remove();
    };
    document.body.append(dialog);
    dialog.showModal();
    const figure = charts().figureOf(plot);
    charts().draw(canvas, { ...figure, layout: { ...figure.layout, dragmode: "zoom" } });
  }

  const MARGIN = 24;
  const PANEL = { width: 520, height: 340 };
  const SHARPNESS = 2;

  // Writes wrapped text from height y, and returns the height below it.
  function write(pen, text, y, font, width) {
    pen.font = `${font} Arial, sans-serif`;
    pen.fillStyle = charts().colour("--ink");
    let line = "";
    for (const word of text.split(" ")) {
      if (line && pen.measureText(line + word).width > width - 2 * MARGIN) {
        pen.fillText(line, MARGIN, (y += 22));
        line = "";
      }
      line += `${word} `;
    }
    pen.fillText(line, MARGIN, (y += 22));
    return y;
  }

  function writeLegend(pen, chart, y, width) {
    pen.font = "13px Arial, sans-serif";
    let x = width;
    for (const entry of chart.querySelectorAll(".legend li")) {
      const swatch = entry.firstElementChild;
      const { color, opacity } = getComputedStyle(swatch);
      const room = 44 + pen.measureText(entry.textContent).width;
      if (x + room > width - MARGIN) [x, y] = [MARGIN, y + 22];
      const isLine = swatch.matches(".line");
      Object.assign(pen, { strokeStyle: color, globalAlpha: opacity, lineWidth: isLine ? 2 : 10 });
      pen.setLineDash(isLine && !swatch.matches(".solid") ? [4, 3] : []);
      pen.stroke(new Path2D(`M${x} ${y - 4} h${swatch.matches(".line, .area") ? 22 : 10}`));
      pen.globalAlpha = 1;
      pen.fillText(entry.textContent, x + 28, y);
      x += room;
    }
    return y;
  }

  async function picture(chart) {
    const panels = [...chart.querySelectorAll(".panel")];
    const columns = Math.min(panels.length, panels.length === 3 || panels.length > 4 ? 3 : 2);
    const size = { ...PANEL, width: columns === 1 ? 2 * PANEL.width : PANEL.width };
    const width = columns * size.width + 2 * MARGIN;
    const images = await Promise.all(
      panels.map(async (panel) => {
        const figure = charts().figureOf(panel.querySelector(".plot"));
        const src = await Plotly.toImage(figure, { ...size, format: "png", scale: SHARPNESS });
        const image = make("img", { src });
        await image.decode();
        return image;
      }),
    );
    const title = chart.querySelector("h3").textContent;
    const paint = (pen) => {
      let y = writeLegend(pen, chart, write(pen, title, 12, "bold 18px", width), width) + 8;
      images.forEach((image, place) => {
        const x = MARGIN + (place % columns) * size.width;
        if (place && place % columns === 0) y += size.height + 30;
        pen.font = "bold 14px Arial, sans-serif";
        pen.fillText(panels[place].querySelector(".panel-head span").textContent, x, y + 22);
        pen.drawImage(image, x, y + 30, size.width, size.height);
      });
      return write(pen, chart.querySelector(".source").textContent, y + size.height + 30, "12px", width);
    };
    // The first pass only finds the height.
    const height = paint(make("canvas", {}).getContext("2d")) + MARGIN;
    const canvas = make("canvas", { width: SHARPNESS * width, height: SHARPNESS * height });
    const pen = canvas.getContext("2d");
    pen.scale(SHARPNESS, SHARPNESS);
    pen.fillStyle = charts().colour("--paper");
    pen.fillRect(0, 0, width, height);
    paint(pen);
    const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 80);
    make("a", { href: canvas.toDataURL("image/png"), download: `${name}.png` }).click();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.action === "enlarge") enlarge(target.closest(".panel"));
    if (target.dataset.action === "picture") picture(target.closest(".chart"));
  });
})();
