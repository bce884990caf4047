// Draw each figure that tranchelab.book.slider stored in the page as JSON.
for (const box of document.querySelectorAll(".slider-figure")) {
  const figure = JSON.parse(box.querySelector("script").textContent);
  Plotly.newPlot(box, figure.data, figure.layout, { displayModeBar: false, responsive: true });
}
