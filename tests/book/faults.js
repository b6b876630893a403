// What can be wrong with a page's layout. Each function lists the culprits; see browse_pages.py.
(() => {
  const HEADROOM = 2; // pixels; a symbol's ink can reach above its box, as a transpose's does
  const LEAST_CONTRAST = 4.5; // WCAG's, for text
  const all = (selector, root = document.querySelector("article") ?? document.body) =>
    [...root.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const box = (element) => element.getBoundingClientRect();
  const excess = (element) => element.scrollWidth - element.clientWidth;
  const scrolls = (element) => excess(element) > 1;
  const start = (element) => element.textContent.trim().replace(/\s+/g, " ").slice(0, 60);
  const tooWide = (element) => `${excess(element)} px too wide: ${start(element)}`;
  const sticksOut = (inner, outer) =>
    Math.max(outer.left - inner.left, inner.right - outer.right, outer.top - inner.top, inner.bottom - outer.bottom) > 1;
  const ancestors = (element) => (element.matches("article") ? [element] : [element, ...ancestors(element.parentElement)]);
  const clips = (element) => getComputedStyle(element).overflow !== "visible" || element.matches("article");
  const tableBoxes = () => all("table").map((table) => ancestors(table.parentElement).find(clips));

  function markup() {
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, mjx-container, script").forEach((node) => node.remove());
    return [
      ...(prose.textContent.match(/\\[a-z(\[]|\$|\{\w+(:\w+)?\}|\bnan\b|Show code cell/g) ?? []),
      ...all(".math:not(:has(mjx-container)), mjx-merror").map(start),
      ...[...prose.querySelectorAll("[class^=q-]")].filter((span) => !start(span)).map((span) => span.className),
    ];
  }

  // A formula in a table may be scrolled out of sight with it. An mjx-ext clips its own, stretched, symbol.
  function equations() {
    const isCut = (math) => {
      const frame = ancestors(math.parentElement).find(clips);
      if (math.closest("table") && scrolls(frame)) return false;
      const isClipped = (symbol) => sticksOut(box(symbol), box(frame)) || box(symbol).top - box(frame).top < HEADROOM;
      return scrolls(frame) || all(":not(mjx-ext) > mjx-c", math).some(isClipped);
    };
    return all("mjx-math").filter(isCut).map((math) => {
      const name = math.closest("div.math")?.id || `in #${math.closest("section").id}`;
      return `${name}, ${Math.round(box(math).width)} px wide: ${start(math.parentElement)}`;
    });
  }

  const cutTables = () => tableBoxes().filter(scrolls).map(tooWide);
  const cutCode = () => all("pre").filter(scrolls).map(tooWide);

  function touchingTables() {
    const tables = all("table");
    return tables.slice(1).filter((table, index) => box(table).top - box(tables[index]).bottom < 12).map(start);
  }

  function wrongSigns() {
    const hasSign = (element) => getComputedStyle(element, "::before").content.includes("Scroll");
    return [...tableBoxes(), ...all("pre")].filter((element) => scrolls(element) !== hasSign(element)).map(start);
  }

  // The lines of a printed text that have columns, and whose two ends are not level.
  function wrappedRows(output) {
    const walker = document.createTreeWalker(output, NodeFilter.SHOW_TEXT);
    const wrapped = [];
    while (walker.nextNode()) {
      for (const row of walker.currentNode.data.matchAll(/^.*\S {2,}\S.*$/gm)) {
        const range = rangeIn(walker.currentNode, row.index, row.index + row[0].length);
        if (new Set([...range.getClientRects()].map((part) => part.top)).size > 1) wrapped.push(row[0]);
      }
    }
    return wrapped;
  }

  const printedRows = () => all(".cell_output pre").flatMap(wrappedRows);

  function neighbourLinks() {
    const isCut = (link) => scrolls(link) || box(link).right > innerWidth || all("p", link).some((text) => sticksOut(box(text), box(link)));
    return all(".prev-next-area a", document).filter(isCut).map(start);
  }

  function pictures() {
    const shown = (image) => {
      const { paddingLeft, paddingRight } = getComputedStyle(image);
      return image.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    };
    return all("img").map((image) => ({ alt: image.alt, pixels: image.naturalWidth, shown: shown(image) }));
  }

  const fontSize = (element) => parseFloat(getComputedStyle(element).fontSize);

  // A heading is smaller than every one of a higher level, and no smaller than the text.
  function headings() {
    const every = all("h1, h2, h3, h4, h5, h6");
    const isTooLarge = (heading) => every.some((other) => other.tagName < heading.tagName && fontSize(other) <= fontSize(heading));
    const isWrong = (heading) => isTooLarge(heading) || fontSize(heading) < fontSize(document.body);
    return every.filter(isWrong).map((heading) => `${heading.tagName}, ${fontSize(heading)} px: ${start(heading)}`);
  }

  function rangeIn(text, from, to) {
    const range = new Range();
    range.setStart(text, from);
    range.setEnd(text, to);
    return range;
  }

  // With no room at all, a paragraph breaks wherever it could at some width.
  function strayPunctuation() {
    const isStray = (set) => {
      const formula = set.closest("span.math") ?? set;
      const { previousSibling: before, nextSibling: after } = formula;
      const opening = /[(“]$/.test(before?.data ?? "") && rangeIn(before, before.length - 1, before.length);
      const closing = /^[.,;:?!)”]/.test(after?.data ?? "") && rangeIn(after, 0, 1);
      return (opening && box(opening).left >= box(set).left) || (closing && box(closing).left <= box(set).left);
    };
    const squeeze = document.head.appendChild(document.createElement("style"));
    squeeze.textContent = "p, li { width: 0 !important; overflow-wrap: normal !important }";
    const strays = all(":is(p, li) mjx-container:not([display])").filter(isStray);
    squeeze.remove();
    return strays.map((set) => start(set.closest("p, li")));
  }

  function luminance(colour) {
    const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
    const [red, green, blue] = colour.match(/[\d.]+/g).map((value) => linear(value / 255));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  }

  function faintMarks() {
    const isFaint = (mark) => {
      const { color, backgroundColor } = getComputedStyle(mark);
      const levels = [color, backgroundColor].map((colour) => luminance(colour) + 0.05);
      return Math.max(...levels) / Math.min(...levels) < LEAST_CONTRAST;
    };
    return all(".highlighted").filter(isFaint).map((mark) => start(mark.parentElement));
  }

  // The parameters of one entry of the API reference that have another's description.
  function repeatedDescriptions() {
    const description = (item) => item.textContent.split(" – ").slice(1).join(" – ");
    const isRepeat = (item, index, items) => description(item) && items.slice(0, index).map(description).includes(description(item));
    return all("dl.field-list ul").flatMap((list) => all("li", list).filter(isRepeat)).map(start);
  }

  // The words and numbers that lie on two lines. A checksum has to.
  function brokenWords() {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const broken = [];
    while (walker.nextNode()) {
      const text = walker.currentNode;
      for (const { 0: word, index } of text.data.matchAll(/[\d.]+e-\d+|[\w.']+/g)) {
        const isOnTwoLines = rangeIn(text, index, index + word.length).getClientRects().length > 1;
        if (isOnTwoLines && !/^[0-9a-f]{64}/.test(word)) broken.push(word);
      }
    }
    return broken;
  }

  function labels() {
    const measure = (label) => {
      const { a, b } = label.getScreenCTM();
      const isCut = sticksOut(box(label), box(label.closest("svg")));
      return { text: start(label), pixels: fontSize(label) * Math.hypot(a, b), isCut };
    };
    return all("svg text").map(measure);
  }

  return {
    markup, equations, cutTables, cutCode, touchingTables, wrongSigns, printedRows, neighbourLinks, pictures,
    headings, strayPunctuation, faintMarks, repeatedDescriptions, brokenWords, labels,
  };
})();
