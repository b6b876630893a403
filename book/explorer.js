// Replaces a still picture by controls and plots. notebooks/companion/explorer.py computes the values.
for (const root of document.querySelectorAll(".explorer")) {
  const data = JSON.parse(root.querySelector("script").textContent);
  const add = (parent, tag, properties = {}) =>
    parent.appendChild(Object.assign(document.createElement(tag), properties));
  root.querySelector("img").remove();
  const controls = add(root, "div", { className: "controls" });
  const plots = add(root, "div", { className: "plots" });
  const readout = add(root, "p", { className: "readout", ariaLive: "polite" });

  function menu(name, choices, first) {
    const select = add(add(controls, "label", { textContent: name }), "select", { ariaLabel: name });
    for (const choice of new Set(choices)) add(select, "option", { textContent: choice });
    select.value = first;
    return () => select.value;
  }

  // Returns a function that gives the place of the chosen label.
  function slider(name, labels, first) {
    const label = add(controls, "label", { className: "slider" });
    const shown = add(label, "span");
    const input = add(label, "input", { type: "range", max: labels.length - 1, ariaLabel: name });
    input.value = first;
    return () => {
      input.ariaValueText = labels[input.value];
      shown.textContent = `${name}: ${labels[input.value]}`;
      return Number(input.value);
    };
  }

  const dark = () => document.documentElement.dataset.theme === "dark";
  const accent = () => (dark() ? "#ee88bb" : "#882255");
  const ink = () => getComputedStyle(root).color;
  const line = (name, x, y, color, dash, more) =>
    ({ name, x, y, mode: "lines", line: { color, dash }, ...more });
  const dots = (name, x, y, color, symbol, size = 10) =>
    ({ name, x, y, mode: "markers", marker: { color, symbol, size } });

  // The edges, and the standards at their ends. Each of the two ends is [x values, y values].
  function graph(names, ends) {
    const joined = (axis) => ends[0][axis].flatMap((v, i) => [v, ends[1][axis][i], null]);
    return [
      line("edges", joined(0), joined(1), "#888888"),
      ...names.map((name, i) => dots(name, ...ends[i], data.colours[name], ["circle", "x"][i])),
    ];
  }

  // The plots take no gestures, so that a finger on them scrolls the page.
  function plot(description) {
    const element = add(plots, "div", { role: "img", ariaLabel: description });
    return (traces, x, y, more) => {
      const axis = (options) => ({ gridcolor: "#88888833", zeroline: false, ...options });
      const layout = {
        height: 340,
        margin: { l: 55, r: 8, t: 30, b: 45 },
        font: { color: ink(), family: "inherit" },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        legend: { orientation: "h", x: 0.5, xanchor: "center", y: 1, yanchor: "bottom" },
        xaxis: axis(x),
        yaxis: axis(y),
        ...more,
      };
      Plotly.react(element, traces, layout, { staticPlot: true, responsive: true });
    };
  }

  const title = (text) => ({ title: { text } });
  const gammas = data.gammas.map((gamma) => gamma.toLocaleString("en"));

  function transfer() {
    const keys = Object.keys(data.cases).map((key) => key.split("|"));
    const firsts = { Instruments: "m5 → mp6", Property: "moisture", Standards: "glass" };
    const menus = Object.entries(firsts).map(([name, first], i) =>
      menu(name, keys.map((key) => key[i]), first));
    const counts = Object.values(data.cases)[0].rmsep[0].map((_, i) => i + 1);
    const gamma = slider("Gamma", gammas, data.gammas.indexOf(1e6));
    const lvs = slider("Number of LVs", counts.map(String), 1);
    const errors = plot("RMSEP against the number of LVs, for GCT-PLS and plain PLS");
    const scores = plot("The scores of the standards on both instruments");
    return () => {
      const choice = menus.map((value) => value());
      const { rmsep, mean, scores: all } = data.cases[choice.join("|")];
      const [g, a] = [gamma(), lvs()];
      const marked = { mode: "lines+markers" };
      errors(
        [
          line("GCT-PLS", counts, rmsep[g], accent(), "solid", marked),
          line("plain PLS", counts, rmsep[0], "#888888", "dash", marked),
          line("mean of y", counts, counts.map(() => mean), ink(), "dot"),
          { ...dots("", [a + 1], [rmsep[g][a]], accent(), "circle-open", 20), showlegend: false },
        ],
        { ...title("Number of LVs"), dtick: 1 },
        { ...title("RMSEP on the secondary (%)"), range: [0, 1.1 * Math.max(mean, ...rmsep.flat())] },
      );
      // Each axis spans as much for every gamma, so that an edge that shrinks is seen to.
      const axis = (lv) => {
        const ends = (pair) => [Math.min, Math.max].map((end) => end(...pair[0][lv], ...pair[1][lv]));
        const reach = 0.6 * Math.max(...all.map(ends).map(([low, high]) => high - low));
        const middle = (ends(all[g])[0] + ends(all[g])[1]) / 2;
        return { ...title(`LV ${lv + 1} score (AU)`), range: [middle - reach, middle + reach] };
      };
      const second = Math.max(a, 1);
      const ends = all[g].map((instrument) => [instrument[0], instrument[second]]);
      scores(graph(choice[0].split(" → "), ends), axis(0), axis(second));
      const verdict = rmsep[g][a] < mean ? "" : " The model is no better than the mean.";
      readout.textContent =
        `RMSEP: GCT-PLS ${rmsep[g][a].toFixed(3)} %, plain PLS ${rmsep[0][a].toFixed(3)} %, ` +
        `mean of y ${mean.toFixed(3)} %.${verdict}`;
    };
  }

  function turning() {
    const gamma = slider("Gamma", gammas, 0);
    const plane = plot("The weight vector, among the samples and the edges");
    return () => {
      const g = gamma();
      const [x, y] = data.weights[g].map((value) => 2 * value);
      const arrow = { x, y, ax: 0, ay: 0, axref: "x", ayref: "y", arrowhead: 2, arrowwidth: 3 };
      const range = [-2.6, 2.6];
      plane(
        [
          dots("samples", ...data.samples, "#aaaaaa", "circle", 5),
          ...graph(["primary", "secondary"], data.standards),
        ],
        { ...title("Channel 1 (AU)"), range, constrain: "domain" },
        { ...title("Channel 2 (AU)"), range, constrain: "domain", scaleanchor: "x" },
        { annotations: [{ ...arrow, text: "", arrowcolor: accent() }] },
      );
      readout.textContent = `w = (${data.weights[g].join(", ")}), J = ${data.penalty[g]}`;
    };
  }

  const draw = { transfer, turning }[data.kind]();
  controls.addEventListener("input", draw);
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  draw();
}
