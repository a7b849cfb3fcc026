"""Layers summed up over districts, states or any polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.geography.zonal import overlaps_km2
from isohyet.layers.declaration import Layer
from isohyet.layers.surfaces import Surfaces


def summarise_areas(
    areas: dict[str, gpd.GeoDataFrame], layers: list[Layer], surfaces: Surfaces
) -> dict[str, pd.DataFrame]:
    """Return for each kind of area its names, a column a layer, then the area, mean bounds and area in each class.

    A layer's column is its area-weighted mean; that of a layer of classes is the class that covers the most.
    """
    if not areas:
        return {}
    overlaps = overlaps_km2(np.concatenate([frame.geometry.to_numpy() for frame in areas.values()]), surfaces.grid)
    area = overlaps.sum(axis=1)
    main, more = {}, {"area_km2": area.round(3)}
    for layer in layers:
        values = surfaces.cells(layer)
        if layer.classes:
            codes = np.array([code for code, _ in layer.classes])
            covered = np.array([overlaps @ (values == code) for code in codes])
            main[layer.name] = codes[covered.argmax(axis=0)]
            more |= {f"{layer.name}_{code}_km2": part.round(3) for code, part in zip(codes, covered, strict=True)}
            continue
        main[layer.name] = (overlaps @ values / area).round(layer.decimals + 2)
        for band in layer.bands[1:]:
            more[layer.name + band] = (overlaps @ surfaces.cells(layer, band) / area).round(layer.decimals + 2)
    table = pd.DataFrame(main | more, pd.concat(areas).index)
    return {name: pd.concat([frame.drop(columns="geometry"), table.loc[name]], axis=1) for name, frame in areas.items()}
