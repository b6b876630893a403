// companion/site/search.py writes PAGES, and Sphinx supplies Stemmer and stopwords.
"use strict";
{
  const WORD = /(?:--)?[\p{L}\p{N}_]+/gu;
  const FORMULA = /(\\\(.*?\\\))/g;
  const CHUNK = /(?:\\\(.*?\\\)|\S)+/g; // what stands between spaces; a formula stays whole
  const SNIPPET = 40; // chunks
  const SECTIONS_SHOWN = 3; // for each page
  const HEADING_WEIGHT = 10; // words
  const stemmer = new Stemmer();

  const wordsOf = (text) => text.replace(FORMULA, " ").toLowerCase().match(WORD) ?? [];

  // A word also finds its other forms, its option, and words that begin with it.
  function matcher(wanted) {
    const stem = stemmer.stemWord(wanted);
    return (word) => word.startsWith(wanted) || word === `--${wanted}` || stemmer.stemWord(word) === stem;
  }

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const asked = wordsOf(query);
  const telling = asked.filter((word) => !stopwords.includes(word));
  const matchers = (telling.length ? telling : asked).map(matcher);
  const found = (text) => wordsOf(text).filter((word) => matchers.some((matches) => matches(word)));
  const hasWord = (text) => found(text).length;
  const hasAll = (...texts) => matchers.every((matches) => texts.flatMap(wordsOf).some(matches));
  const phrase = (text) => `${wordsOf(text).join(" ")} `;
  const opens = (text) => phrase(text).startsWith(phrase(query));

  // A heading that is the query ranks first, and a table's term second.
  function scoreSection(section) {
    const { heading, passages, terms } = section;
    const words = [heading, ...passages].flatMap(found);
    const score = words.length + HEADING_WEIGHT * hasAll(heading);
    const rank = heading.split("(").map(phrase).includes(phrase(query)) ? 2 : terms.some(opens);
    return { ...section, words, score, rank };
  }

  const bestFirst = (a, b) => b.rank - a.rank || b.score - a.score;

  // A page's first section bears its title. A long page needs more hits.
  function scorePage([name, sections]) {
    const title = sections[0].heading;
    const hits = sections.map(scoreSection).filter((hit) => hasAll(...hit.words)).sort(bestFirst);
    const { length } = sections.flatMap((section) => section.passages).join();
    const score = hits.flatMap((hit) => hit.words).length / Math.sqrt(length);
    return { name, title, hits, score, inTitle: hasAll(title, name.split("/")[1]), rank: hits[0]?.rank };
  }

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function snippet({ heading, passages }) {
    const best = passages.find(opens) ?? passages.find((text) => hasAll(heading, text));
    const chunks = (best ?? passages.find(hasWord))?.match(CHUNK) ?? [];
    const start = Math.max(chunks.findIndex(hasWord) - SNIPPET / 2, 0);
    const end = start + SNIPPET;
    return (start ? "… " : "") + chunks.slice(start, end).join(" ") + (end < chunks.length ? " …" : "");
  }

  function writeMarked(parent, text) {
    for (const piece of text.split(/(\\\(.*?\\\)|(?:--)?[\p{L}\p{N}_]+)/u)) {
      if (piece.startsWith("\\(")) add(parent, "span", { className: "math", textContent: piece });
      else if (hasWord(piece)) add(parent, "span", { className: "highlighted", textContent: piece });
      else parent.append(piece);
    }
    parent.normalize(); // MathJax and screen readers want whole runs of text
  }

  // Sphinx marks the words under "highlight", and reading.js brings the first into view.
  function addLink(parent, page, section, text) {
    const marks = new URLSearchParams({ highlight: [...new Set(section.words)].join(" ") });
    writeMarked(add(parent, "a", { href: `${page.name}.html?${marks}#${section.id}` }), text);
  }

  function showPage(list, page) {
    const item = add(list, "li");
    addLink(item, page, page.hits.find((hit) => hit.heading === page.title) ?? page.hits[0], page.title);
    for (const section of page.hits.slice(0, SECTIONS_SHOWN)) {
      const context = add(item, "p", { className: "context" });
      if (section.heading !== page.title) {
        addLink(context, page, section, section.heading);
        add(context, "br");
      }
      writeMarked(context, snippet(section));
    }
  }

  function search(results) {
    const pages = Object.entries(PAGES).map(scorePage).filter((page) => matchers.length && page.hits.length);
    pages.sort((a, b) => b.inTitle - a.inTitle || bestFirst(a, b));
    const count = ["No page has", "One page has"][pages.length] ?? `${pages.length} pages have`;
    add(results, "p", { className: "search-summary mathjax_ignore", textContent: `${count} a section with “${query}”.` });
    const list = add(results, "ul", { className: "search" });
    for (const page of pages) showPage(list, page);
  }

  const field = document.querySelector("article input[name=q]");
  field.value = query;
  if (query.trim()) search(document.getElementById("search-results"));
  else field.focus();
}
