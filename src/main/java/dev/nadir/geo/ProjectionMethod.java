package dev.nadir.geo;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The map projections that Nadir knows. Each has its codes in the EPSG register, its code in
 * GeoTIFF keys, its names in well-known text (WKT), and its parameters, which are called as PROJ
 * calls them. 1SP and 2SP mean one and two standard parallels.
 */
enum ProjectionMethod {
  TRANSVERSE_MERCATOR("9807 1111", 1, "Transverse_Mercator Gauss_Kruger", "lat_0 lon_0 k"),
  TRANSVERSE_MERCATOR_SOUTH("9808", 27, "Transverse_Mercator_South_Orientated", "lat_0 lon_0 k"),
  MERCATOR_1SP("9804", 7, "Mercator_1SP", "lon_0 k"),
  MERCATOR_2SP("9805", 7, "Mercator_2SP Mercator", "lat_1 lon_0"),
  WEB_MERCATOR("1024 9841", 0, "Mercator_1SP Mercator_Auxiliary_Sphere", "lon_0 k"),
  LAMBERT_2SP(
      "9802 1051",
      8,
      "Lambert_Conformal_Conic_2SP Lambert_Conformal_Conic",
      "lat_0 lon_0 lat_1 lat_2 k"),
  LAMBERT_1SP(
      "9801 1102", 9, "Lambert_Conformal_Conic_1SP Lambert_Conformal_Conic", "lat_0 lon_0 k"),
  LAMBERT_AZIMUTHAL("9820", 10, "Lambert_Azimuthal_Equal_Area", "lat_0 lon_0"),
  ALBERS("9822", 11, "Albers_Conic_Equal_Area Albers", "lat_0 lon_0 lat_1 lat_2"),
  AZIMUTHAL_EQUIDISTANT("1125 9832", 12, "Azimuthal_Equidistant", "lat_0 lon_0"),
  STEREOGRAPHIC("9810", 14, "Stereographic", "lat_0 lon_0 k"),

  /** Its {@code lat_0} is the latitude at which the scale is true. */
  POLAR_STEREOGRAPHIC(
      "9829",
      15,
      "Polar_Stereographic Stereographic_North_Pole Stereographic_South_Pole",
      "lat_0 lon_0 k"),
  OBLIQUE_STEREOGRAPHIC("9809", 16, "Oblique_Stereographic Double_Stereographic", "lat_0 lon_0 k"),
  CASSINI("9806", 18, "Cassini_Soldner Cassini", "lat_0 lon_0"),
  SINUSOIDAL("", 24, "Sinusoidal", "lon_0"),
  POLYCONIC("9818", 22, "Polyconic", "lat_0 lon_0"),
  NEW_ZEALAND_MAP_GRID("9811", 26, "New_Zealand_Map_Grid", "lat_0 lon_0"),
  CYLINDRICAL_EQUAL_AREA("9835 9834", 28, "Cylindrical_Equal_Area Behrmann", "lat_1 lon_0"),
  EQUIRECTANGULAR(
      "1028 1029 9823 9842", 17, "Equirectangular Equidistant_Cylindrical Plate_Carree", "lon_0"),
  COLOMBIA_URBAN("1052", 0, "Colombia_Urban IGAC_Plano_Cartesiano", "lat_0 lon_0 h_0"),

  /** Its coordinates count from where its central line crosses the equator. */
  HOTINE(
      "9812",
      3,
      "Hotine_Oblique_Mercator Hotine_Oblique_Mercator_Azimuth_Natural_Origin"
          + " Rectified_Skew_Orthomorphic_Natural_Origin",
      "lat_0 lon_0 alpha gamma k"),
  HOTINE_FROM_CENTRE(
      "9815",
      9815,
      "Hotine_Oblique_Mercator_Azimuth_Center Rectified_Skew_Orthomorphic_Center",
      "lat_0 lon_0 alpha gamma k"),

  /** Its coordinates grow to the east and the north, and so are all negative. */
  KROVAK("1041", 0, "Krovak", "lat_0 lon_0 alpha k"),

  /** Its first coordinate grows to the south, and its second to the west. */
  KROVAK_SOUTH_WEST("9819", 0, "Krovak", "lat_0 lon_0 alpha k");

  /** Each parameter's names in WKT, the usual one first. */
  static final Map<String, List<String>> WKT_NAMES =
      Map.of(
          "lat_0", List.of("latitude_of_origin", "latitude_of_center", "standard_parallel_1"),
          "lon_0", List.of("central_meridian", "longitude_of_center", "longitude_of_origin"),
          "lat_1", List.of("standard_parallel_1"),
          "lat_2", List.of("standard_parallel_2"),
          "k", List.of("scale_factor"),
          "alpha", List.of("azimuth"),
          "gamma", List.of("rectified_grid_angle", "xy_plane_rotation"),
          "h_0", List.of("height"),
          "x_0", List.of("false_easting"),
          "y_0", List.of("false_northing"));

  /** 0 if GeoTIFF keys cannot describe it. */
  final int geoTiffCode;

  private final String epsgCodes;
  private final String wktNames;
  private final String parameters;

  ProjectionMethod(String epsgCodes, int geoTiffCode, String wktNames, String parameters) {
    this.epsgCodes = epsgCodes;
    this.geoTiffCode = geoTiffCode;
    this.wktNames = wktNames;
    this.parameters = parameters;
  }

  static Optional<ProjectionMethod> withEpsgCode(int code) {
    return Stream.of(values())
        .filter(method -> List.of(method.epsgCodes.split(" ")).contains(String.valueOf(code)))
        .findFirst();
  }

  /** The method's names in WKT: first the name that GDAL uses, and then those that Esri uses. */
  List<String> wktNames() {
    return List.of(wktNames.split(" "));
  }

  /** The names of its parameters, including the false easting and northing that all have. */
  List<String> parameters() {
    return List.of((parameters + " x_0 y_0").split(" "));
  }

  /**
   * Picks among the methods that {@code matches} accepts, as variants may share a name or a code. A
   * method is usable if all its standard parallels are {@code given}. One that has standard
   * parallels is preferred.
   */
  static Optional<ProjectionMethod> choose(
      Predicate<ProjectionMethod> matches, Predicate<String> given) {
    List<ProjectionMethod> usable =
        Stream.of(values())
            .filter(matches)
            .filter(method -> method.standardParallels().allMatch(given))
            .toList();
    return usable.stream()
        .filter(method -> method.standardParallels().findAny().isPresent())
        .findFirst()
        .or(() -> usable.stream().findFirst());
  }

  private Stream<String> standardParallels() {
    return parameters().stream().filter(name -> name.matches("lat_[12]"));
  }

  /** Whether a parameter is a coordinate: the false easting or the false northing. */
  static boolean isLength(String parameter) {
    return parameter.equals("x_0") || parameter.equals("y_0");
  }

  static boolean isAngle(String parameter) {
    return parameter.matches("lat_.|lon_0|alpha|gamma");
  }
}
