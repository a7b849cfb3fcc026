"""Layers summed up over districts, states or any polygons, and read at the places that stand for each."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from isohyet.answers.stored_atlas import INSIDE, PLACES
from isohyet.geography.area_pieces import ROUGH, pieces_of
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.kriging.area_means import mean_and_bounds
from isohyet.layers.declaration import Layer
from isohyet.surfaces.grids.layer_grids import LayerGrids
from isohyet.surfaces.surface import Surface, shared_errors


class Summary(NamedTuple):
    """For one kind of area: a row an area, and a row for each of its PLACES with every figure there."""

    whole: pd.DataFrame
    places: pd.DataFrame


def summarise_areas(
    areas: dict[str, gpd.GeoDataFrame],
    layers: list[Layer],
    grids: LayerGrids,
    surfaces: dict[str, Surface],
    months: Sequence[Layer] = (),
) -> dict[str, Summary]:
    """Sum up each kind of area.

    An area's row has its names, a column a layer, then its size, its means' bounds and its area in each class. A
    layer's column is its mean; that of a layer of classes is the class that covers the most. A part of the year
    needs the twelve `months`, whether or not they are among the layers.
    """
    shapes = np.concatenate([frame.geometry.to_numpy() for frame in areas.values()])
    overlaps, shares = overlaps_km2(shapes, grids.in_degrees), _shared_errors(shapes, surfaces)
    area = overlaps.sum(axis=1)
    chosen = _places(overlaps, grids.cells(layers[0]))
    lon, lat = grids.grid.centres_of(chosen)
    main, more, there = {}, {"area_km2": area.round(3)}, {"lat": lat.round(6), "lon": lon.round(6)}

    def mean_over_areas(layer: Layer) -> np.ndarray:
        """Return the means, and their bounds if the layer has any."""
        averages = [overlaps @ grids.cells(layer, band) / area for band in layer.bands]
        if layer.has_interval:
            (median, low, high), first = averages, layer.quantities[0]
            averages = mean_and_bounds(median, low, high, shares[first.name], is_mean=first.is_mean)
        return np.clip(averages, layer.scale.lowest, layer.scale.highest).round(layer.decimals + 2)

    for layer in layers:
        there |= {layer.name + band: grids.cells(layer, band)[chosen].astype(float) for band in layer.bands}
        if layer.classes:
            codes, values = np.array([code for code, _ in layer.classes]), grids.cells(layer)
            covered = np.array([overlaps @ (values == code) for code in codes])
            main[layer.name] = codes[covered.argmax(axis=0)]
            more |= {f"{layer.name}_{code}_km2": part.round(3) for code, part in zip(codes, covered, strict=True)}
        else:
            main[layer.name], *bounds = mean_over_areas(layer)
            more |= {layer.name + band: bound for band, bound in zip(layer.bands[1:], bounds, strict=True)}
    _add_up(main, more, layers, [main[each.name] if each.name in main else mean_over_areas(each)[0] for each in months])
    rows = pd.concat(areas).index
    whole = pd.DataFrame(main | more, rows)
    places = pd.DataFrame({"place": list(PLACES) * len(rows)} | there, rows.repeat(len(PLACES)))
    releases = {layer.name + band: layer.quantities[0].statistic.release for layer in layers for band in layer.bands}
    return {name: _named(frame, whole.loc[name], places.loc[name], releases) for name, frame in areas.items()}


def _shared_errors(shapes: np.ndarray, surfaces: dict[str, Surface]) -> dict[str, np.ndarray]:
    """Return, by quantity, how much of its error the cells of each shape have in common."""
    shares = shared_errors(surfaces.values(), [pieces_of(shape, ROUGH) for shape in shapes])
    return {
        quantity: share
        for name, surface in surfaces.items()
        for quantity, share in zip(surface.quantities, shares[name].T, strict=True)
    }


def _add_up(
    means: dict[str, np.ndarray], bounds: dict[str, np.ndarray], layers: list[Layer], months: list[np.ndarray]
) -> None:
    """Scale the months' means to the year's, and make each season their sum. Their bounds move with them.

    The medians add up in every cell, but a mean lies further above its median in a month than in the year.
    """
    for layer in layers:
        if (part := layer.quantities[0]).part_of:
            total = np.sum([months[number - 1] for number in part.months], axis=0)
            total *= means[part.part_of.name] / np.maximum(np.sum(months, axis=0), 1e-9)
            for name in (layer.name + band for band in layer.bands[1:]):
                bounds[name] = (bounds[name] * total / np.maximum(means[layer.name], 1e-9)).round(layer.decimals + 2)
            means[layer.name] = total.round(layer.decimals + 2)


def _named(areas: gpd.GeoDataFrame, whole: pd.DataFrame, places: pd.DataFrame, releases: dict[str, int]) -> Summary:
    """The layers of a later release come last, so that no column moves."""
    names = pd.DataFrame(areas.drop(columns=["geometry", INSIDE]))
    whole = names.join(whole).join(areas[INSIDE])
    return Summary(whole[sorted(whole, key=lambda column: releases.get(column, 0))], names.join(places))


def _places(overlaps: csr_array, ranked_by: np.ndarray) -> np.ndarray:
    """Return the cells of each area's PLACES, one area after another."""
    chosen = []
    for start, stop in zip(overlaps.indptr[:-1], overlaps.indptr[1:], strict=True):
        cells, km2 = overlaps.indices[start:stop], overlaps.data[start:stop]
        order = np.argsort(ranked_by[cells], kind="stable")
        below = np.cumsum(km2[order]) / km2.sum()
        chosen.append(cells[order][np.searchsorted(below, list(PLACES.values()))])
    return np.concatenate(chosen)
