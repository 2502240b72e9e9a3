"""Prints a point of every Nth projected system in the EPSG register, and where PROJ puts it.

Each line has these cells, between tabs: the code; x and y; the longitude and latitude on WGS 84;
and the system as Esri's text. PROJ is given no grid files, as Nadir has none.
Usage: epsg_points.py N [CODE...]
"""
import math
import os
import sys
import tempfile

from osgeo import gdal, osr


def system(code):
    result = osr.SpatialReference()
    result.ImportFromEPSG(code)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


def describe(code):
    projected = system(code)
    area = projected.GetAreaOfUse()
    width = (area.east_lon_degree - area.west_lon_degree) % 360
    lon = (area.west_lon_degree + 0.45 * width + 180) % 360 - 180
    lat = area.south_lat_degree + 0.55 * (area.north_lat_degree - area.south_lat_degree)
    x, y, _ = osr.CoordinateTransformation(system(4326), projected).TransformPoint(lon, lat)
    lon, lat, _ = osr.CoordinateTransformation(projected, system(4326)).TransformPoint(x, y)
    if not math.isfinite(x + y + lon + lat):
        raise RuntimeError("off the Earth")
    return [code, x, y, lon, lat, projected.ExportToWkt(["FORMAT=WKT1_ESRI"])]


def main(without_grids):
    gdal.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    databases = [os.path.join(folder, "proj.db") for folder in osr.GetPROJSearchPaths()]
    os.symlink(next(filter(os.path.exists, databases)), os.path.join(without_grids, "proj.db"))
    osr.SetPROJSearchPaths([without_grids])
    registered = [
        int(entry.code)
        for entry in osr.GetCRSInfoListFromDatabase("EPSG")
        if entry.type == osr.OSR_CRS_TYPE_PROJECTED and not entry.deprecated
    ]
    for code in sorted(registered)[:: int(sys.argv[1])] + [int(word) for word in sys.argv[2:]]:
        try:
            print(*describe(code), sep="\t")
        except (RuntimeError, TypeError):
            pass  # PROJ cannot compute a few of the register's systems either.


with tempfile.TemporaryDirectory() as empty:
    main(empty)
