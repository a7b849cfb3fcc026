// A point's sentences, as answers/query_answers.py makes them: from the same phrases, by the same rules.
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

function byMonth(months) {
  const means = months.map(([value]) => Math.round(value));
  const wettest = means.indexOf(Math.max(...means));
  const listed = months.map(([value, low, high], month) =>
    phrase("a_month", { month: MONTH_NAMES[month].slice(0, 3), value: spell(value), low: spell(low), high: spell(high) }));
  return [
    sentence(ATLAS.phrases.wettest_month, 0, months[wettest], { month: MONTH_NAMES[wettest] }),
    phrase("months", { months: listed.join(", ") }),
  ];
}

// Returns, by model, the nearest gauge that it trusts.
function nearestGauges(point) {
  const nearest = new Map();
  for (const gauge of GAUGES) {
    const km = distanceKm(point, gauge);
    for (const model of gauge.used) {
      if (km < (nearest.get(model)?.km ?? Infinity)) nearest.set(model, { name: gauge.names[0], km });
    }
  }
  return nearest;
}

function isSaid(layer, values) {
  const [other, limit] = layer.unless ?? [];
  return layer.sentence && !values.has(`${layer.name}_counted`) && !(values.get(other)?.[0] > limit);
}

function sentencesAt(point, values) {
  const nearest = nearestGauges(point);
  const sentences = ATLAS.layers.flatMap((layer) => {
    let said = layer.month === 1 ? byMonth(monthsIn(values)) : [];
    if (isSaid(layer, values)) said = [sentence(layer.sentence, layer.decimals, values.get(layer.name))];
    const km = nearest.get(layer.group)?.km ?? 0;
    const caveat = layer.flat ? "flat" : km > ATLAS.farKm ? "afar" : null;
    if (caveat) said = said.map((one) => phrase(caveat, { said: one.replace(/\.$/, ""), km: spell(km) }));
    return layer.tested ? said.map((one) => phrase("tested", { said: one, tested: layer.tested })) : said;
  });
  const { name, km } = nearest.get(ATLAS.layers[0].group);
  return [...sentences, phrase(km > ATLAS.farKm ? "nearest_is_far" : "nearest", { name, km: km < 1 ? phrase("under_a_km") : spell(km) })];
}
