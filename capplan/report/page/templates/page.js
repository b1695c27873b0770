"use strict";

const INK = "#1f2a30", QUIET = "#56646c", RULE = "#e3e7e9";
const FONT = getComputedStyle(document.body).fontFamily;
const AXIS = {
  automargin: true, fixedrange: true, gridcolor: RULE, zerolinecolor: "#aab4b9",
  ticklabelstandoff: 4, exponentformat: "none", separatethousands: true,
  tickfont: { color: QUIET }, title: { standoff: 10, font: { size: 13, color: QUIET } },
};
const TEMPLATE = {
  layout: {
    font: { family: FONT, size: 13, color: INK },
    margin: { l: 4, r: 12, t: 10, b: 4 },
    paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false, dragmode: false, hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: "#aab4b9", align: "left", font: { family: FONT, color: INK } },
    annotationdefaults: { showarrow: false },
    xaxis: AXIS, yaxis: AXIS,
  },
};

// A chart is drawn when it is first shown, and again when its width changes.
function drawChart(chart) {
  const width = chart.clientWidth;
  if (!width || chart.dataset.width === String(width)) return;
  chart.dataset.width = width;
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  if (layout.yaxis?.scaleanchor) fitMap(data, layout, width);
  chart.style.height = `${layout.height}px`;
  Plotly.newPlot(chart, data, { ...layout, width, template: TEMPLATE }, { displayModeBar: false });
}

function draw() {
  document.querySelectorAll(".chart").forEach(drawChart);
  for (const box of document.querySelectorAll(".scroll")) {
    box.classList.toggle("wide", box.scrollWidth > box.clientWidth + 1);
  }
}

function fitMap(data, layout, width) {
  layout.height = Math.min(layout.height, Math.max(0.85 * width, 380));
  if (width > 600) return;
  for (const { marker, textfont } of data) {
    if (marker) marker.size = marker.size.map((size) => size * 0.72);
    if (textfont) textfont.size = 9;
  }
}

function choose({ target }) {
  if (!target.closest(".switch")) return;
  const top = target.getBoundingClientRect().top;
  for (const twin of document.getElementsByName(target.name)) twin.selectedIndex = target.selectedIndex;
  for (const group of document.querySelectorAll(".switch")) {
    const chosen = [...group.querySelectorAll("select")].map((each) => each.selectedIndex).join(" ");
    for (const view of group.querySelectorAll(".view")) view.hidden = view.dataset.chosen !== chosen;
  }
  draw();
  // Sections further up may have changed height.
  scrollBy(0, target.getBoundingClientRect().top - top);
}

// Charts cannot be drawn while the browser lays out its pages, so take the paper's width first.
function setPaper(printing) {
  document.body.classList.toggle("paper", printing);
  draw();
}

addEventListener("change", choose);
addEventListener("resize", draw);
addEventListener("toggle", draw, true);
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
draw();
