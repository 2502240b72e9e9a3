package dev.nadir.flightmap.ground;

import dev.nadir.BadInputException;
import dev.nadir.geo.PixelLocator;
import dev.nadir.geo.Pose;
import dev.nadir.geo.UtmZone;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Terrain from a raster of heights in metres. Where that has no data, the ground is at its mean
 * height.
 */
public final class SurfaceModel implements Terrain {
  private static final int BLOCK_PX = 128;
  private static final int MAX_BLOCKS = 128;

  /** A line of sight is followed down in steps of this share of the camera's height. */
  private static final double STEP_SHARE = 0.02;

  private static final int MAX_STEPS = 500;
  private static final int HALVINGS = 8;

  private final Raster raster;
  private final PixelLocator locator;
  private final double fallbackM;
  private final Map<Long, float[]> blocks = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  /**
   * Takes over a raster from {@link #openRaster}, for a flight that begins at a place in a zone.
   */
  public SurfaceModel(Raster raster, UtmZone zone, double eastM, double northM) {
    this.raster = raster;
    locator =
        PixelLocator.between(
                zone.crs(),
                raster.georeference().crs().orElseThrow(),
                raster.georeference().geotransform().orElseThrow(),
                raster.width(),
                raster.height())
            .orElseThrow(
                () ->
                    new BadInputException(
                        raster.path(), "is in a coordinate system that Nadir cannot convert"));
    // A surface model that is made from the photos may not reach under the first camera.
    fallbackM =
        IntStream.range(0, 41 * 41)
            .mapToDouble(
                i ->
                    storedHeightAt(
                        eastM + 10 * (i % 41 - 20), northM + 10 * Math.floorDiv(i - 20 * 41, 41)))
            .filter(Double::isFinite)
            .average()
            .orElseThrow(
                () ->
                    new BadInputException(
                        raster.path(), "has no heights within 200 m of where the flight begins"));
  }

  /** Opens a file of heights, and refuses one that has no georeference. */
  public static Raster openRaster(Path file) {
    Raster raster = Raster.open(file, ReadOptions.FLOATS.withDefaultBands(List.of(1)));
    if (raster.georeference().geotransform().isEmpty() || raster.georeference().crs().isEmpty()) {
      raster.close();
      throw new BadInputException(file, "has no georeference, so its heights have no place");
    }
    return raster;
  }

  @Override
  public double heightAt(double eastM, double northM) {
    return Pose.firstKnown(storedHeightAt(eastM, northM), fallbackM);
  }

  private double storedHeightAt(double eastM, double northM) {
    double[] pixel = locator.pixel(eastM, northM);
    if (!(pixel[0] >= 0
        && pixel[0] < raster.width()
        && pixel[1] >= 0
        && pixel[1] < raster.height())) {
      return Double.NaN;
    }
    int left = (int) Math.floor(pixel[0] - 0.5);
    int top = (int) Math.floor(pixel[1] - 0.5);
    double across = pixel[0] - 0.5 - left;
    double down = pixel[1] - 0.5 - top;
    return (1 - down) * ((1 - across) * sample(left, top) + across * sample(left + 1, top))
        + down * ((1 - across) * sample(left, top + 1) + across * sample(left + 1, top + 1));
  }

  private float sample(int column, int row) {
    int x = Math.max(0, Math.min(raster.width() - 1, column));
    int y = Math.max(0, Math.min(raster.height() - 1, row));
    Window window =
        new Window(x / BLOCK_PX * BLOCK_PX, y / BLOCK_PX * BLOCK_PX, BLOCK_PX, BLOCK_PX)
            .intersect(raster.bounds());
    if (blocks.size() > MAX_BLOCKS) {
      blocks.remove(blocks.keySet().iterator().next());
    }
    float[] block =
        blocks.computeIfAbsent(
            (long) window.y() * raster.width() + window.x(), first -> read(window));
    return block[(y - window.y()) * window.width() + x - window.x()];
  }

  private float[] read(Window window) {
    PixelBuffer pixels = PixelBuffer.allocate(window.width(), window.height(), raster.format());
    byte[] noData = new byte[window.area()];
    raster.read(window, pixels, 0, 0);
    raster.readNoData(window, noData);
    float[] heights = new float[window.area()];
    for (int pixel = 0; pixel < heights.length; pixel++) {
      heights[pixel] =
          noData[pixel] == 0 ? pixels.samples().getFloat(pixel * Float.BYTES) : Float.NaN;
    }
    return heights;
  }

  @Override
  public double[] firstHit(Camera camera, double right, double down) {
    double stepM =
        Math.max(0.5, STEP_SHARE * (camera.upM() - heightAt(camera.eastM(), camera.northM())));
    double aboveM = camera.upM() - stepM;
    for (int step = 0;
        step < MAX_STEPS && isAboveGround(camera.pointAt(right, down, aboveM - stepM));
        step++) {
      aboveM -= stepM;
    }
    for (int halving = 0; halving < HALVINGS; halving++) {
      stepM /= 2;
      aboveM -= isAboveGround(camera.pointAt(right, down, aboveM - stepM)) ? stepM : 0;
    }
    return camera.pointAt(right, down, aboveM);
  }

  private boolean isAboveGround(double[] point) {
    return point[2] > heightAt(point[0], point[1]);
  }

  @Override
  public void close() {
    raster.close();
  }
}
