package dev.nadir.flightmap;

import dev.nadir.files.OutputFile;
import dev.nadir.flightmap.ground.SurfaceModel;
import dev.nadir.output.Outputs;
import dev.nadir.vector.PolygonOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How a flight is mapped.
 *
 * @param folder the run's folder, which gets the map
 * @param surfaceModel a raster of the ground's heights; null for flat ground
 * @param preview drawn when the run ends, if it is not null; and so are the {@code polygons}
 * @param overwrite whether files that no earlier map of this folder wrote may be replaced
 */
public record MapOptions(
    Path folder,
    @Nullable Path surfaceModel,
    @Nullable Path preview,
    @Nullable PolygonOptions polygons,
    boolean overwrite) {
  /** Refuses, before any frame is taken, what cannot be read or written. */
  public void check() {
    OutputFile.createFolder(folder);
    finalOutputs().check(folder.resolve(MapFiles.PICTURE));
    OutputFile.reserve(folder.resolve(MapFiles.PICTURE), mayReplace()).close();
    if (surfaceModel != null) {
      SurfaceModel.openRaster(surfaceModel).close();
    }
  }

  private boolean mayReplace() {
    return overwrite || Files.isDirectory(new MapStore(folder).folder());
  }

  /** The files that are kept current in flight. */
  Outputs liveOutputs() {
    return Outputs.maskOnly(folder.resolve(MapFiles.MAP), /* overwrite= */ true);
  }

  Outputs finalOutputs() {
    return Outputs.of(
        folder.resolve(MapFiles.MAP), preview, /* confidence= */ null, polygons, mayReplace());
  }
}
