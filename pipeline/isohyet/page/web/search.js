// Finding places by name, as answers/finding.py does.
"use strict";

const MOST_MATCHES = 8;

const letters = (name) => name.toLowerCase().replaceAll("&", "and").normalize("NFKD").replace(/[\s!-/:-@[-`{-~\u0300-\u036f]+/g, "");
const kindOf = (place) => ATLAS.rivals.kinds.indexOf(place.kind);

let spellings;
const spelt = () => (spellings ??= ATLAS.places.map((place) => ({ place, names: [...place.names, place.label].map(letters) })));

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

function isSure([first, ...others], least) {
  return ["polygons", "states"].includes(first.kind) || !others.some((place) => place.size >= least && isRival(place, first));
}

// Returns the likeliest places, and whether the first is surely the one that is meant.
function findPlaces(text) {
  const wanted = letters(text);
  const having = (test) => spelt().filter(({ names }) => wanted && names.some(test)).map(({ place }) => place);
  const bySize = (one, other) => other.size - one.size || kindOf(one) - kindOf(other);
  const exact = having((name) => name === wanted);
  const least = ATLAS.rivals.share * Math.max(...exact.map((place) => place.size));
  exact.sort((one, other) => (one.size < least) - (other.size < least) || kindOf(one) - kindOf(other));
  const begun = having((name) => name.startsWith(wanted)).sort(bySize);
  const found = new Set([...exact, ...begun, ...having((name) => name.includes(wanted)).sort(bySize)]);
  if (!found.size) return { places: having((name) => likeness(wanted, name) > 0.65).sort(bySize).slice(0, MOST_MATCHES), sure: false };
  return { places: [...found].slice(0, MOST_MATCHES), sure: exact.length ? isSure(exact, least) : found.size === 1 };
}
