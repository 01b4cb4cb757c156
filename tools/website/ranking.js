// Definitions come first and the internals last; the other hits keep the fuzzy search's order.
window.rankedHits = (query, hits) => {
  const plain = text => text.toLowerCase().replace(/[^a-z0-9]/g, "").replace(/s$/, "");
  const asked = plain(query);
  // A heading such as "Discrete cosine transform (DCT)" defines each of its names.
  const defining = (pages, matches) => window.searchIndex.filter(entry =>
    asked && pages.test(entry.href) && entry.section.split(/[(),]/).map(plain).some(matches));
  const internal = entry => entry.href.startsWith("internals/");
  return [...new Set([
    ...defining(/^reference\/glossary/, name => name === asked),
    ...defining(/^reference\/(api|layers)/, name => name === asked),
    ...defining(/^reference\/glossary/, name => name.startsWith(asked)),
    ...hits.filter(entry => !internal(entry)),
    ...hits.filter(internal),
  ])];
};
