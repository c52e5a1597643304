// Typesets formulas with KaTeX. A mistake in one is reported on the console, where CI looks.

function typeset(element, delimiters) {
  renderMathInElement(element, {
    delimiters: delimiters.map(([left, right, display]) => ({ left, right, display })),
  });
}

/** For the HTML of a report, which keeps a user's own dollar signs inside code elements. */
function typesetReport(element) {
  typeset(element, [["$$", "$$", true], ["$", "$", false]]);
}

for (const formula of document.querySelectorAll(".arithmatex")) {
  typeset(formula, [["\\[", "\\]", true], ["\\(", "\\)", false]]);
}
document.querySelectorAll(".output").forEach(typesetReport);
