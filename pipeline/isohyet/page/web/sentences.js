// A point's sentences, as answers/brief.py makes them: from the same phrases, by the same rules.
"use strict";

const MONTH_NAMES = "January February March April May June July August September October November December".split(" ");
const GAUGES = ATLAS.places.filter((place) => place.kind === "gauge");

const fill = (template, parts) => template.replace(/\{(\w+)\}/g, (_, name) => parts[name]);
const phrase = (name, parts = {}) => fill(ATLAS.phrases[name], parts);

function spell(number, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return number.toLocaleString("en-US", { ...digits, roundingMode: "halfEven", signDisplay: "negative" });
}

function spellDay(day) {
  const date = new Date(2001, 0, 1 + ((((Math.floor(day + 0.5) - 1) % 365) + 365) % 365));
  return `${date.getDate()} ${MONTH_NAMES[date.getMonth()].slice(0, 3)}`;
}

function distanceKm(one, other) {
  const radians = Math.PI / 180;
  const [up, across] = [other.lat - one.lat, other.lon - one.lon].map((change) => Math.sin((change * radians) / 2) ** 2);
  return ATLAS.earthKm * Math.asin(Math.sqrt(up + Math.cos(one.lat * radians) * Math.cos(other.lat * radians) * across));
}

function howOften(percent, low, high) {
  const [fewest, years, most] = [low, percent, high].map((share) => Math.trunc(share / 10 + 0.5));
  const words = phrase({ 0: "never", 1: "a_year", 10: "always" }[years] ?? "years", { years });
  if (fewest < most) return words + phrase(years > 0 && years < 10 ? "range" : "range_of_years", { low: fewest, high: most });
  const name = high < 1 ? "under_a_percent" : low > 99 ? "over_99_percent" : "range_of_percent";
  return words + phrase(name, { low: spell(low), high: spell(high) });
}

function sentence(template, decimals, [value, low, high], more = {}) {
  const places = template.includes("{value}%") ? 0 : decimals;
  return fill(template, {
    value: spell(value, places),
    range: phrase("range", { low: spell(low, places), high: spell(high, places) }),
    date: spellDay(value) + phrase("range", { low: spellDay(low), high: spellDay(high) }),
    years: howOften(value, low, high),
    ...more,
  });
}

const monthsIn = (values) => ATLAS.layers.filter((layer) => layer.month).map((layer) => values.get(layer.name));

function about(mm, toSteps = (steps) => Math.floor(steps + 0.5)) {
  const whole = Math.round(mm);
  const gap = whole >= 1000 ? 100 : whole >= 100 ? 10 : whole >= 20 ? 5 : 1;
  return spell(gap * toSteps(whole / gap));
}

function between(low, high) {
  if (about(low) === about(high)) return { low: about(low, Math.floor), high: about(high, Math.ceil) };
  return { low: about(low), high: about(high) };
}

function when(months) {
  const whole = months.map(([mm]) => Math.round(mm));
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  if (whole.length !== 12 || !sum(whole)) return [];
  const runs = whole.map((_, first) => sum([...whole, ...whole].slice(first, first + ATLAS.brief.months)));
  const first = runs.indexOf(Math.max(...runs));
  return [phrase("when", {
    percent: Math.min(5 * Math.floor((20 * runs[first]) / sum(whole) + 0.5), 99),
    first: MONTH_NAMES[first],
    last: MONTH_NAMES[(first + ATLAS.brief.months - 1) % 12],
    wettest: MONTH_NAMES[whole.indexOf(Math.max(...whole))],
  })];
}

function ofAYear(values) {
  const said = when(monthsIn(values));
  const dependable = ATLAS.layers.find((layer) => layer.name.startsWith("annual_dependable_"))?.name;
  if (dependable) {
    const [percent, mm] = [+dependable.split("_")[2].replace("p", "."), values.get(dependable)[0]];
    const years = phrase(percent === 75 ? "three_of_four" : "percent_of_years", { percent });
    const isSome = Math.round(mm) >= ATLAS.brief.least * Math.round(values.get("annual_mean")[0]);
    said.push(phrase(isSome ? "dependable" : "undependable", { years, amount: about(mm) }));
  }
  const bands = ATLAS.layers.find((layer) => layer.name === "annual_band");
  return bands ? [...said, phrase("zone", { band: bands.classes[Math.round(values.get(bands.name)[0])][1] })] : said;
}

function howSure(point, doubt) {
  const [first] = ATLAS.layers;
  const distances = GAUGES.filter((gauge) => gauge.used.includes(first.group)).map((gauge) => [distanceKm(point, gauge), gauge]);
  const [km, gauge] = distances.reduce((nearest, other) => (other[0] < nearest[0] ? other : nearest));
  const years = gauge.years || first.period;
  const parts = { name: gauge.title, to: "", km: km < 1 ? phrase("under_a_km") : spell(km), period: years ? ` (${years})` : "" };
  const said = doubt ? [phrase("how_sure", { doubt }), ...(first.flat ? [phrase("no_pattern")] : [])] : [];
  return [...said, phrase(first.gridded ? "of_a_grid" : km > ATLAS.farKm ? "far_gauge" : "gauge", parts)].join(" ");
}

function isSaid(layer, values) {
  const [other, limit] = layer.unless ?? [];
  return layer.sentence && !values.has(`${layer.name}_counted`) && !(values.get(other)?.[0] > limit);
}

function ofLayer(layer, values) {
  let said = sentence(layer.sentence, layer.decimals, values.get(layer.name));
  if (layer.flat) said = phrase("flat", { said: said.replace(/\.$/, "") });
  return layer.tested ? phrase("tested", { said, tested: layer.tested }) : said;
}

// Returns a place's answer. An area's or a gauge's came with the atlas. `values` are null outside the region.
function saidOf(place, values) {
  if (place.said || !values) return place.said ?? [];
  if (ATLAS.layers[0].name !== "annual_mean") {
    const said = ATLAS.layers.filter((layer) => isSaid(layer, values)).slice(0, ATLAS.brief.most);
    return [...said.map((layer) => ofLayer(layer, values)), howSure(place, "")];
  }
  const [amount, low, high] = values.get("annual_mean");
  const lead = phrase("gets", { name: place.names?.[0] ?? phrase("this_place"), amount: about(amount) });
  return [lead, ...ofAYear(values), howSure(place, phrase("likely", between(low, high)))];
}
