// Finding places by name, as answers/place_search.py does, with the rules of geography/spellings.py.
"use strict";

const MOST_MATCHES = 8;
const { close, kindWords, scriptLetters, sounds, fewestSounds, sides, unvoiced, unvoicingScripts } = ATLAS.spellings;
const SOUNDS = sounds.map(([old, fresh]) => [new RegExp(old, "g"), fresh.replace("\\", "$")]);
const KINDS = new Map(Object.entries(kindWords).flatMap(([kind, words]) => words.normalize("NFKD").split(" ").map((word) => [word, kind])));

const letters = (name) => name.toLowerCase().replaceAll("&", "and").normalize("NFKD").replace(/[\s!-/:-@[-`{-~\u0300-\u036f\u200c\u200d]+/g, "");
const kindOf = (place) => ATLAS.rivals.kinds.indexOf(place.kind);

function sound(name) {
  const latin = letters(name).replace(/[\u0900-\u0d7f]/g, (letter) => scriptLetters[letter.charCodeAt(0) % 128] ?? "");
  return SOUNDS.reduce((text, [old, fresh]) => text.replace(old, fresh), latin);
}

const unvoicedSound = (name) => [...sound(name)].map((letter) => unvoiced[letter] ?? letter).join("");

const spellings = new Map();
function spelt(spell) {
  if (!spellings.has(spell)) spellings.set(spell, ATLAS.places.filter((place) => !place.repeated).map((place) => ({ place, names: place.names.map(spell) })));
  return spellings.get(spell);
}

function withoutKind(text) {
  const words = text.match(/[^\s,()-]+/g) ?? [];
  const isHill = words.some((word) => letters(word) === "hill");
  const kinds = words.map((word) => KINDS.get(letters(word))).map((kind) => (isHill && kind ? "town" : kind));
  return [words.filter((_, at) => kinds[at] === undefined), kinds.find(Boolean) ?? ""];
}

function likeness(one, other) {
  const longest = Math.max(one.length, other.length, 1);
  if (Math.abs(one.length - other.length) > (1 - close) * longest) return 0;
  let costs = Array.from({ length: other.length + 1 }, (_, at) => at);
  [...one].forEach((own, row) => {
    const above = costs;
    costs = [row + 1];
    [...other].forEach((theirs, column) => costs.push(Math.min(above[column + 1] + 1, costs[column] + 1, above[column] + (own !== theirs))));
  });
  return 1 - costs.at(-1) / longest;
}

function liesIn(place, wider, spell) {
  const [states, districts] = [0, 1].map((at) => place.within.slice(at, at + 1).flatMap((name) => ATLAS.otherNames[name] ?? [name]).map(spell));
  return ["", ...states, ...districts, ...districts.flatMap((district) => states.map((state) => district + state))].includes(spell(wider));
}

// Returns the places of the first reading that fits any, each with what it counts for; and whether it was spelt so.
function matchesOf(text, spells, isWanted = () => true) {
  const labelled = text.includes("(") ? ATLAS.places.filter((place) => letters(place.label) === letters(text)) : [];
  if (labelled.length) return [[{ place: labelled.find((place) => place.label === text) ?? labelled[0], size: 1 }], true];
  const [words, asked] = withoutKind(text);
  const turned = sides.includes(letters(words.at(-1) ?? "")) ? [[[words.at(-1), ...words.slice(0, -1)].join(" "), asked, ""]] : [];
  const readings = [[text, "", ""], ...turned, ...words.map((_, fewer) => [words.slice(0, words.length - fewer).join(" "), asked, words.slice(words.length - fewer).join(" ")])];
  const shares = { town: ATLAS.rivals.share, gauge: ATLAS.rivals.share ** 3 };
  let ofOtherKinds = [];
  for (const spell of spells) {
    for (const [name, kind, wider] of readings) {
      const wanted = spell(name);
      if (wanted.length < (spell === letters ? 1 : fewestSounds)) continue;
      const found = spelt(spell)
        .filter(({ place, names }) => isWanted(place) && names.includes(wanted) && liesIn(place, wider, spell))
        .map(({ place, names }) => ({ place, size: place.size * (names[0] === wanted ? 1 : (shares[place.kind] ?? 1)) }));
      const ofKind = found.filter(({ place }) => ["", place.kind].includes(kind));
      if (ofKind.length) return [ofKind, spell === letters];
      if (!ofOtherKinds.length) ofOtherKinds = found;
    }
  }
  return [ofOtherKinds, false];
}

function isRival(place, first) {
  if (first.kind === "districts" && (place.kind === "gauge" || place.label.includes(first.label))) return false;
  if (place.kind === "gauge" && first.kind === "gauge") return distanceKm(first, place) > ATLAS.rivals.sameKm;
  return place.kind === first.kind || distanceKm(first, place) > ATLAS.rivals.km;
}

// Returns the likeliest places; whether the first is surely meant, and was spelt so; and any others of that name.
function findPlaces(text) {
  const [matches, isExact] = matchesOf(text, new RegExp(unvoicingScripts).test(text) ? [letters, sound, unvoicedSound] : [letters, sound]);
  const least = ATLAS.rivals.share * Math.max(...matches.map(({ size }) => size));
  matches.sort((one, other) => (one.size < least) - (other.size < least) || kindOf(one.place) - kindOf(other.place) || other.size - one.size);
  const [first, ...also] = matches.map(({ place }) => place);
  if (first?.kind === "town" && matches[0].size < ATLAS.rivals.village) {
    const [alike] = matchesOf(text, [sound], (place) => ["districts", "town"].includes(place.kind) && place.size >= ATLAS.rivals.village);
    also.push(...alike.map(({ place }) => place).filter((place) => !also.includes(place)));
  }
  const hasRival = matches.slice(1).some(({ place, size }) => size >= least && isRival(place, first));
  const sure = Boolean(first) && (!hasRival || ["polygons", "states", "regions"].includes(first.kind));
  const wanted = letters(withoutKind(text.split(",")[0])[0].join(""));
  const having = (test) => spelt(letters).filter(({ names }) => wanted && names.some(test)).map(({ place }) => place).sort((one, other) => other.size - one.size);
  const near = first ? [] : having((name) => name[0] === wanted[0] && likeness(wanted, name) >= close);
  const places = [...new Set([...matches.map(({ place }) => place), ...having((name) => name.startsWith(wanted)), ...near])];
  return { places: places.slice(0, MOST_MATCHES), sure, isExact, also: also.slice(0, MOST_MATCHES) };
}
