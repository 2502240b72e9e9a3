package dev.nadir.server.live;

import dev.nadir.flightmap.MapFiles;
import dev.nadir.geo.GroundGrid;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.render.MaskPyramid;
import dev.nadir.render.WebTiles;
import dev.nadir.report.MaskReport;
import dev.nadir.server.jobs.HttpProblem;
import dev.nadir.summary.ClassSummary;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.jspecify.annotations.Nullable;

/**
 * The map that a flight or a radio keeps in a folder, made small enough for a page. It is read
 * again when it has changed and someone looks. Thread-safe.
 */
public final class LiveMap {
  /** The map is reduced until it has at most this many web tiles a side, as a power of two. */
  private static final int LEVELS_SHOWN = 3;

  /** Reading the map takes at most one part in this many of the time. */
  private static final int READING_SPACING = 8;

  /**
   * One state of the map.
   *
   * @param version differs for each state
   * @param width of its picture and its classes, as they are served
   * @param corners the longitude and latitude of its top left, top right and bottom left corners
   */
  public record MapState(
      long version,
      int width,
      int height,
      List<List<Double>> corners,
      List<ClassSummary> classes) {}

  /** A state with its pixels: a JPEG, and a byte for each pixel's class. */
  @SuppressWarnings("ArrayRecordComponent") // They are only sent on, and never compared.
  public record Snapshot(MapState state, byte[] jpeg, byte[] classIds) {}

  private final Path mapFile;
  private final Path pictureFile;
  private @Nullable Snapshot snapshot;
  private long nextReadingNs = System.nanoTime();

  public LiveMap(Path folder) {
    mapFile = folder.resolve(MapFiles.MAP);
    pictureFile = folder.resolve(MapFiles.PICTURE);
  }

  /** When the map last changed, in milliseconds since 1970; 0 while there is none. */
  long changedAtMs() {
    return mapFile.toFile().lastModified();
  }

  synchronized Optional<Snapshot> lastRead() {
    return Optional.ofNullable(snapshot);
  }

  /** The map as it is, or as it was a moment ago. */
  synchronized Snapshot snapshot() {
    long version = changedAtMs();
    long startNs = System.nanoTime();
    if (version != 0
        && (snapshot == null
            || (snapshot.state.version != version && startNs - nextReadingNs >= 0))) {
      snapshot = read(version).orElse(snapshot);
      nextReadingNs = startNs + READING_SPACING * (System.nanoTime() - startNs);
    }
    if (snapshot == null) {
      throw HttpProblem.notFound("no map has come yet");
    }
    return snapshot;
  }

  /** The two files are replaced one after the other. Between those moments, it gives nothing. */
  private Optional<Snapshot> read(long version) {
    try (MaskPyramid map = new MaskPyramid(mapFile);
        Raster picture = Raster.open(pictureFile);
        PointerScope scope = OpenCv.scope()) {
      Raster full = map.raster();
      if (!picture.bounds().equals(full.bounds())) {
        return Optional.empty();
      }
      int level = Math.max(0, WebTiles.topLevel(full.width(), full.height()) - LEVELS_SHOWN);
      Window reduced =
          new Window(0, 0, ((full.width() - 1) >> level) + 1, ((full.height() - 1) >> level) + 1);
      PixelBuffer pixels = PixelBuffer.allocate(reduced.width(), reduced.height());
      picture.readResampled(pixels);
      Mat bgr = new Mat();
      opencv_imgproc.cvtColor(pixels.asMat(), bgr, opencv_imgproc.COLOR_RGB2BGR);
      GroundGrid ground = full.groundGrid().orElseThrow();
      List<List<Double>> corners =
          Stream.of(
                  ground.lonLat(0, 0),
                  ground.lonLat(full.width(), 0),
                  ground.lonLat(0, full.height()))
              .map(place -> List.of(place[0], place[1]))
              .toList();
      List<ClassSummary> classes =
          MaskReport.classesOf(mapFile).stream().map(ClassSummary::of).toList();
      return Optional.of(
          new Snapshot(
              new MapState(version, reduced.width(), reduced.height(), corners, classes),
              OpenCv.encode(bgr, "jpg"),
              map.read(level, reduced)));
    }
  }
}
