// Replaces each explorer's still picture by controls and plots.
// notebooks/companion/figures/explorer_values.py computes the values.

// A strict block keeps its names apart from those of the page's other scripts.
"use strict";
{
  const GREY = "#888888"; // visible in both themes
  const MARGIN = 1.1; // an axis reaches this far beyond its values
  const SIDESTEPS = [-0.16, 0, 0.16]; // so that errors of like size do not hide one another

  // Controls

  function add(parent, tag, properties = {}) {
    const element = document.createElement(tag);
    Object.assign(element, properties);
    return parent.appendChild(element);
  }

  function addMenu(controls, name, choices, first) {
    const label = add(controls, "label", { textContent: name });
    const select = add(label, "select", { ariaLabel: name });
    for (const choice of new Set(choices)) {
      add(select, "option", { textContent: choice });
    }
    select.value = first;
    return select;
  }

  function addSwitch(controls, name) {
    const label = add(controls, "label", { className: "switch" });
    const input = add(label, "input", { type: "checkbox" });
    label.append(name);
    return input;
  }

  // Going Back to a page restores the reader's choices, and sends the controls no input event.
  function onEveryChoice(element, listener) {
    element.addEventListener("input", listener);
    window.addEventListener("pageshow", listener);
    listener();
  }

  // The slider's value is the index of the chosen one of its labels.
  function addSlider(controls, name, labels, firstIndex) {
    const label = add(controls, "label", { className: "slider" });
    const caption = add(label, "span");
    const input = add(label, "input", { type: "range", max: labels.length - 1, ariaLabel: name });
    function showChoice() {
      input.ariaValueText = labels[input.value];
      caption.textContent = `${name}: ${labels[input.value]}`;
    }
    input.value = firstIndex;
    onEveryChoice(input, showChoice);
    return input;
  }

  function addGammaSlider(controls, gammas, first) {
    const labels = gammas.map((gamma) => gamma.toLocaleString("en"));
    return addSlider(controls, "Gamma", labels, gammas.indexOf(first));
  }

  // Pieces of plots

  function themeColours() {
    const ink = getComputedStyle(document.querySelector(".explorer")).color;
    if (document.documentElement.dataset.theme === "dark") {
      return { ink, gct: "#ee88bb", tuned: "#ddcc77" };
    }
    return { ink, gct: "#882255", tuned: "#997700" };
  }

  function line(name, x, y, color, dash = "solid") {
    return { name, x, y, mode: "lines", line: { color, dash } };
  }

  function markedLine(name, x, y, color, dash) {
    return { ...line(name, x, y, color, dash), mode: "lines+markers" };
  }

  function dots(name, x, y, color, symbol, size = 10) {
    return { name, x, y, mode: "markers", marker: { color, symbol, size } };
  }

  // The standards on both instruments, each given as { name, colour, x, y }, and their edges.
  function graphOfStandards(primary, secondary) {
    // A null lifts the pen between two edges.
    const joined = (starts, ends) => starts.flatMap((start, i) => [start, ends[i], null]);
    return [
      line("edges", joined(primary.x, secondary.x), joined(primary.y, secondary.y), GREY),
      dots(primary.name, primary.x, primary.y, primary.colour, "circle"),
      dots(secondary.name, secondary.x, secondary.y, secondary.colour, "x"),
    ];
  }

  function axis(title, options) {
    return { title: { text: title }, gridcolor: "#88888833", zeroline: false, ...options };
  }

  function draw(element, { description, traces, ...layout }) {
    const style = {
      width: element.clientWidth,
      height: element.clientHeight,
      margin: { l: 55, r: 8, t: 50, b: 45 },
      font: { color: themeColours().ink, family: "inherit" },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      legend: { orientation: "h", x: 0.5, xanchor: "center", y: 1, yanchor: "bottom" },
    };
    element.role = "img";
    element.ariaLabel = description;
    // A static plot takes no gestures, so that a finger on it scrolls the page.
    Plotly.react(element, traces, { ...style, ...layout }, { staticPlot: true });
  }

  // The explorer of the transfer. A choice holds a case, its fits with the chosen loadings, the fit
  // among those at the chosen gamma, and a count of LVs.

  // The axes span both kinds of loadings, so that the switch moves the points and not the scale.
  function everyFit(chosenCase) {
    return [...chosenCase.own, ...chosenCase.shared];
  }

  function plainPls(chosenCase, gammas) {
    return chosenCase.own[gammas.indexOf(0)];
  }

  function rmsepPlot(data, { chosenCase, fit, lvs }) {
    const colours = themeColours();
    const counts = fit.rmsep.map((_, i) => i + 1);
    const level = (value) => counts.map(() => value);
    const ring = dots("", [lvs], [fit.rmsep[lvs - 1]], colours.gct, "circle-open", 20);
    const highest = Math.max(
      chosenCase.rmsep_of_mean,
      chosenCase.rmsep_of_gctplscv,
      ...everyFit(chosenCase).flatMap((other) => other.rmsep),
    );
    return {
      description: "RMSEP against the number of LVs, for GCT-PLS, plain PLS and GCTPLSCV",
      traces: [
        markedLine("GCT-PLS", counts, fit.rmsep, colours.gct),
        markedLine("plain PLS", counts, plainPls(chosenCase, data.gammas).rmsep, GREY, "dash"),
        line("GCTPLSCV", counts, level(chosenCase.rmsep_of_gctplscv), colours.tuned),
        line("mean of y", counts, level(chosenCase.rmsep_of_mean), colours.ink, "dot"),
        { ...ring, showlegend: false },
      ],
      xaxis: axis("Number of LVs", { dtick: 1 }),
      yaxis: axis("RMSEP on the secondary (%)", { range: [0, MARGIN * highest] }),
    };
  }

  function powerOfTen(gamma) {
    return gamma === 0 ? "0" : `10<sup>${Math.round(Math.log10(gamma))}</sup>`;
  }

  function errorsPlot(data, { chosenCase, fits, fit, lvs }) {
    const colours = themeColours();
    const place = (column, rank) => column + SIDESTEPS[rank % SIDESTEPS.length];
    function strips(name, someFits, colour, size) {
      const x = someFits.flatMap((one) =>
        one.errors[lvs - 1].map((_, rank) => place(fits.indexOf(one), rank)),
      );
      const y = someFits.flatMap((one) => one.errors[lvs - 1]);
      return dots(name, x, y, colour, "circle", size);
    }
    const others = fits.filter((other) => other !== fit);
    // One range for every count of LVs, so that errors that grow are seen to.
    const all = everyFit(chosenCase).flatMap((one) => one.errors.flat());
    const range = [MARGIN * Math.min(0, ...all), MARGIN * Math.max(0, ...all)];
    return {
      description: "The error of each validation sample on the secondary, against gamma",
      traces: [
        strips("samples at this gamma", [fit], colours.gct, 6),
        strips("at the others", others, GREY, 4),
      ],
      xaxis: axis("Gamma", {
        tickvals: [...fits.keys()],
        ticktext: data.gammas.map(powerOfTen),
        tickangle: 0,
        range: [-0.5, fits.length - 0.5],
        showgrid: false,
      }),
      yaxis: axis("Predicted − measured (%)", {
        range,
        zeroline: true,
        zerolinecolor: colours.ink,
      }),
    };
  }

  // The axis spans as much for every gamma, so that an edge that shrinks is seen to.
  function scoreAxis(chosenCase, fit, kind, lv) {
    function extent(one) {
      const scores = one[kind].flatMap((instrument) => instrument[lv - 1]);
      const low = Math.min(...scores);
      const high = Math.max(...scores);
      return { middle: (low + high) / 2, radius: (high - low) / 2 };
    }
    const reach = MARGIN * Math.max(...everyFit(chosenCase).map((one) => extent(one).radius));
    const { middle } = extent(fit);
    return axis(`LV ${lv} score (AU)`, { range: [middle - reach, middle + reach] });
  }

  function scoresPlot(kind, data, { chosenCase, fit, lvs }) {
    const [onPrimary, onSecondary] = fit[kind];
    const lastLv = Math.max(lvs, 2); // a plane needs a second LV
    function onInstrument(name, scores) {
      return { name, colour: data.colours[name], x: scores[0], y: scores[lastLv - 1] };
    }
    return {
      description: `The ${kind} of the standards on both instruments`,
      traces: graphOfStandards(
        onInstrument(chosenCase.primary, onPrimary),
        onInstrument(chosenCase.secondary, onSecondary),
      ),
      xaxis: scoreAxis(chosenCase, fit, kind, 1),
      yaxis: scoreAxis(chosenCase, fit, kind, lastLv),
    };
  }

  function rmsepInWords(data, { chosenCase, fit, lvs }) {
    const rmseps = {
      "GCT-PLS": fit.rmsep[lvs - 1],
      "plain PLS": plainPls(chosenCase, data.gammas).rmsep[lvs - 1],
      GCTPLSCV: chosenCase.rmsep_of_gctplscv,
      "mean of y": chosenCase.rmsep_of_mean,
    };
    const unbroken = (text) => text.replaceAll(" ", "\u00a0");
    const inWords = ([name, value]) => unbroken(`${name} ${value.toFixed(3)} %`);
    const parts = Object.entries(rmseps).map(inWords);
    const sentence = `RMSEP: ${parts.join(", ")}.`;
    if (rmseps["GCT-PLS"] >= rmseps["mean of y"]) {
      return `${sentence} GCT-PLS is no better than the mean.`;
    }
    return sentence;
  }

  // Adds the controls and the plots, and returns the function that redraws them.
  function transfer(data, { controls, plots, readout }) {
    const { cases, opening } = data;
    function addCaseMenu(name, field) {
      const choices = cases.map((one) => one[field]);
      const select = addMenu(controls, name, choices, opening[field]);
      return { field, select };
    }
    const caseMenus = [
      addCaseMenu("Instruments", "instruments"),
      addCaseMenu("Property", "property"),
      addCaseMenu("Standards", "standards"),
    ];
    const views = { errors: errorsPlot };
    for (const kind of ["prediction scores", "fitting scores"]) {
      views[kind] = (...choice) => scoresPlot(kind, ...choice);
    }
    const viewMenu = addMenu(controls, "Second plot", Object.keys(views), "errors");
    const sharedSwitch = addSwitch(controls, "Shared loadings, in place of the paper's");
    const gammaSlider = addGammaSlider(controls, data.gammas, opening.gamma);
    const counts = Array.from({ length: data.most_lvs }, (_, i) => i + 1);
    const lvSlider = addSlider(controls, "Number of LVs", counts, counts.indexOf(opening.lvs));
    const firstPlot = add(plots, "div");
    const secondPlot = add(plots, "div");

    const isChosen = (one) => caseMenus.every(({ field, select }) => one[field] === select.value);
    return function redraw() {
      const chosenCase = cases.find(isChosen);
      const fits = sharedSwitch.checked ? chosenCase.shared : chosenCase.own;
      const fit = fits[gammaSlider.value];
      const choice = { chosenCase, fits, fit, lvs: counts[lvSlider.value] };
      draw(firstPlot, rmsepPlot(data, choice));
      draw(secondPlot, views[viewMenu.value](data, choice));
      readout.textContent = rmsepInWords(data, choice);
    };
  }

  // The explorer of the turning weight vector

  const ARROW_LENGTH = 2; // the vector's own length is 1, which the samples would hide
  const CHANNEL_RANGE = [-2.6, 2.6];

  function weightPlot(data, weight) {
    function onInstrument(name, [x, y]) {
      return { name, colour: data.colours[name], x, y };
    }
    const [onPrimary, onSecondary] = data.standards;
    const [x, y] = weight.map((value) => ARROW_LENGTH * value);
    const fromOrigin = { ax: 0, ay: 0, axref: "x", ayref: "y" };
    const look = { text: "", arrowhead: 2, arrowwidth: 3, arrowcolor: themeColours().gct };
    const square = { range: CHANNEL_RANGE, constrain: "domain" };
    return {
      description: "The weight vector, among the samples and the edges",
      traces: [
        dots("samples", ...data.samples, "#aaaaaa", "circle", 5),
        ...graphOfStandards(
          onInstrument("primary", onPrimary),
          onInstrument("secondary", onSecondary),
        ),
      ],
      xaxis: axis("Channel 1 (AU)", square),
      yaxis: axis("Channel 2 (AU)", { ...square, scaleanchor: "x" }),
      annotations: [{ x, y, ...fromOrigin, ...look }],
    };
  }

  function turning(data, { controls, plots, readout }) {
    const gammaSlider = addGammaSlider(controls, data.gammas, 0);
    const plot = add(plots, "div");
    return function redraw() {
      const weight = data.weights[gammaSlider.value];
      draw(plot, weightPlot(data, weight));
      readout.textContent = `w = (${weight.join(", ")}), J = ${data.penalty[gammaSlider.value]}`;
    };
  }

  const EXPLORERS = { transfer, turning };

  for (const root of document.querySelectorAll(".explorer")) {
    const data = JSON.parse(root.querySelector("script").textContent);
    root.querySelector("img").remove();
    const parts = {
      controls: add(root, "div", { className: "controls" }),
      // Above the plots, so that a phone shows the result beside the slider that changes it.
      readout: add(root, "p", { className: "readout", ariaLive: "polite" }),
      plots: add(root, "div", { className: "plots" }),
    };
    const redraw = EXPLORERS[data.kind](data, parts);
    onEveryChoice(parts.controls, redraw);
    const themeWatcher = new MutationObserver(redraw);
    themeWatcher.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    const sizeWatcher = new ResizeObserver(redraw); // for the sidebar too, not only the window
    sizeWatcher.observe(parts.plots);
  }
}
