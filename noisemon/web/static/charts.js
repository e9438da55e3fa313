// Figures, drawn by the copy of plotly.js that the server holds.

import { element } from "./text.js";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

let loading;

// The script is large, so the tables and headline values do not wait for it.
function plotly() {
  loading ??= new Promise((onload, onerror) =>
    document.head.append(element("script", { src: "static/plotly.min.js", onload, onerror })));
  return loading;
}

export function clearCharts(panel) {
  for (const chart of panel.querySelectorAll(".chart")) window.Plotly?.purge(chart);
}

// The reader's zoom lasts for as long as `revision` stays the same.
export async function drawCharts(panel, { figures, height }, revision) {
  await plotly();
  if (panel.querySelectorAll("figure").length !== figures.length) {
    clearCharts(panel);
    panel.replaceChildren(...figures.map(() => element("figure", {},
      element("h3"), element("p", { className: "note" }), element("div", { className: "chart" }))));
  }
  for (const [k, { title, note, data, layout }] of figures.entries()) {
    const [heading, remark, chart] = panel.children[k].children;
    heading.textContent = title;
    remark.textContent = note;
    chart.style.height = `${height}px`;
    await Plotly.react(chart, data, { ...layout, uirevision: revision }, CONFIG);
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", follow);
  }
}

function follow({ points: [{ data, pointIndex, pointNumber }] }) {
  const link = data.meta?.links?.[[pointIndex ?? pointNumber].flat()[0]];
  if (link && new URL(link, location).origin === location.origin) location.assign(link);
}
