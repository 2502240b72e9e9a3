"""Prints a point of every Nth projected system in the EPSG register, and where PROJ puts it.

Each line has these cells, between tabs: the code, x and y; the longitude and latitude on WGS 84;
and the system as Esri's text.
Usage: epsg_points.py N [CODE...]
"""
import sys

from osgeo import gdal, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")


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
    return [code, x, y, lon, lat, projected.ExportToWkt(["FORMAT=WKT1_ESRI"])]


registered = [
    int(entry.code)
    for entry in osr.GetCRSInfoListFromDatabase("EPSG")
    if entry.type == osr.OSR_CRS_TYPE_PROJECTED and not entry.deprecated
]
for chosen in sorted(registered)[:: int(sys.argv[1])] + [int(code) for code in sys.argv[2:]]:
    try:
        print(*describe(chosen), sep="\t")
    except (RuntimeError, TypeError):
        pass  # PROJ cannot compute a few of the register's systems either.
