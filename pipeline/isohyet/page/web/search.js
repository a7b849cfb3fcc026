// Finding places by name, as answers/place_search.py does.
"use strict";

const MOST_MATCHES = 8;

const letters = (name) => name.toLowerCase().replaceAll("&", "and").normalize("NFKD").replace(/[\s!-/:-@[-`{-~\u0300-\u036f]+/g, "");
const kindOf = (place) => ATLAS.rivals.kinds.indexOf(place.kind);

let spellings;
const spelt = () => (spellings ??= ATLAS.places.filter((place) => !place.repeated).map((place) => ({ place, names: [...place.names, place.label].map(letters) })));

// The share of their pairs of letters that two names have in common.
function likeness(one, other) {
  const pairs = (name) => Array.from(name.slice(1), (_, at) => name.slice(at, at + 2));
  const theirs = new Set(pairs(other));
  return (2 * pairs(one).filter((pair) => theirs.has(pair)).length) / (one.length + other.length - 2);
}

function isRival(place, first) {
  if (first.kind === "districts" && (place.kind === "gauge" || place.label.includes(first.label))) return false;
  return place.kind === first.kind || distanceKm(first, place) > ATLAS.rivals.km;
}

function isSure([first, ...others]) {
  return ["polygons", "states"].includes(first.kind) || !others.some((place) => isRival(place, first));
}

// Returns the likeliest places, whether the first is surely the one that is meant, and any others of that name.
function findPlaces(text) {
  const wanted = letters(text);
  const having = (test) => spelt().filter(({ names }) => wanted && names.some(test)).map(({ place }) => place);
  const bySize = (one, other) => other.size - one.size || kindOf(one) - kindOf(other);
  // A town counts for less under another name than its own.
  const isOther = (place) => place.kind === "town" && !place.names.slice(0, 2).map(letters).includes(wanted);
  const sizeOf = (place) => (isOther(place) ? Math.trunc(ATLAS.rivals.share * place.size) : place.size);
  const exact = having((name) => name === wanted);
  const least = ATLAS.rivals.share * Math.max(...exact.map(sizeOf));
  exact.sort((one, other) => (sizeOf(one) < least) - (sizeOf(other) < least) || kindOf(one) - kindOf(other) || sizeOf(other) - sizeOf(one));
  const begun = having((name) => name.startsWith(wanted)).sort(bySize);
  const found = new Set([...exact, ...begun, ...having((name) => name.includes(wanted)).sort(bySize)]);
  if (!found.size) return { places: having((name) => likeness(wanted, name) > 0.65).sort(bySize).slice(0, MOST_MATCHES), sure: false };
  const sure = exact.length ? isSure(exact.filter((place) => sizeOf(place) >= least)) : found.size === 1;
  return { places: [...found].slice(0, MOST_MATCHES), sure, also: exact.slice(1, MOST_MATCHES) };
}
