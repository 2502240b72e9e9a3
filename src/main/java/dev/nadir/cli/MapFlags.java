package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.flightmap.MapOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that join a run's frames into one map. */
final class MapFlags {
  @Option(
      names = "--map",
      order = 9,
      description = "Join the frames into DIR/map.tif and DIR/picture.tif.")
  private boolean map;

  @Option(
      names = "--dem",
      order = 9,
      paramLabel = "FILE",
      description =
          "The ground's heights, for the map. Default: flat, and level with the take-off point.")
  private @Nullable Path surfaceModel;

  @Option(
      names = "--preview",
      order = 9,
      paramLabel = "FILE",
      description = "At the end, draw the map over its picture: .png or .jpg.")
  private @Nullable Path preview;

  @Option(
      names = "--polygons",
      order = 9,
      paramLabel = "FILE",
      description = "At the end, write the map's regions: .geojson, .gpkg, .shp or .kml.")
  private @Nullable Path polygons;

  @Mixin private PolygonFlags polygonFlags;

  /** Null without {@code --map}. */
  @Nullable MapOptions options(@Nullable Path folder, boolean overwrite) {
    if (!map) {
      if (surfaceModel != null || preview != null || polygons != null) {
        throw new BadInputException("--dem, --preview and --polygons need --map");
      }
      return null;
    }
    if (folder == null) {
      throw new BadInputException("--map needs a folder; add -o DIR");
    }
    return new MapOptions(
        folder,
        surfaceModel,
        preview,
        polygons == null ? null : polygonFlags.forFile(polygons),
        overwrite);
  }
}
