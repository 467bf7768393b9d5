"use strict";
const config = { responsive: true, displayModeBar: false, scrollZoom: false };

function hasWebGl() {
  return Boolean(document.createElement("canvas").getContext("webgl"));
}

function draw(figure) {
  const plot = figure.querySelector(".plot");
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
  if (layout.scene) {
    if (!hasWebGl()) {
      figure.textContent = "The 3D view needs WebGL, which this browser has turned off.";
      return null;
    }
    // Plotly fits a scene to its height, so a narrow page must stand further back.
    const back = Math.max(1, (1.35 * plot.clientHeight) / plot.clientWidth);
    for (const axis of "xyz") layout.scene.camera.eye[axis] *= back;
  }
  return Plotly.newPlot(plot, data, layout, config);
}

Promise.all([...document.querySelectorAll("figure")].map(draw)).then(() => {
  document.body.dataset.drawn = "yes";
});
